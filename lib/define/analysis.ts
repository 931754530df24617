import { UsageError } from '../errors.ts';
import type { SqlValue } from '../sql.ts';
import type { Chart } from './panel.ts';
import { bind, type Parameters } from './parameter.ts';

/** A named query on published tables. In its SQL, `:name` stands for a parameter. */
export interface Analysis {
  readonly name: string;
  readonly description: string;
  readonly parameters: Parameters;
  readonly sql: string;
  readonly chart?: Chart;
}

/** The analysis's SQL, with the values that a person typed, or the defaults, as literals. */
export function bindParameters(analysis: Analysis, typed: ReadonlyMap<string, string>): string {
  const values = [...typed].map(([name, text]) => [name, parse(analysis, name, text)]);
  return bind(analysis.sql, analysis.parameters, Object.fromEntries(values));
}

const NUMERALS = {
  integer: { pattern: /^\d{1,9}$/, noun: 'a whole number' },
  number: { pattern: /^-?\d{1,15}(\.\d+)?$/, noun: 'a number' },
};

function parse({ name: analysis, parameters }: Analysis, name: string, text: string): SqlValue {
  const parameter = Object.hasOwn(parameters, name) ? parameters[name] : undefined;
  if (!parameter) {
    const known = Object.keys(parameters).join(', ') || 'none';
    throw new UsageError(`${analysis} has no parameter "${name}". It takes: ${known}.`);
  }
  const { type, choices } = parameter;
  if (choices && !choices.includes(text)) {
    throw new UsageError(`${name} must be ${choices.join(' or ')}, not "${text}".`);
  }
  if (type === 'text') return text;
  if (NUMERALS[type].pattern.test(text)) return Number(text);
  throw new UsageError(`${name} must be ${NUMERALS[type].noun}, not "${text}".`);
}
