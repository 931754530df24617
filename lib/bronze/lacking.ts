import { type Field, fieldsOf, unreadAmong } from './fields.ts';
import type { FileKind } from './file-kind.ts';
import { columnKey } from './names.ts';
import { andMore, type Warning } from './warnings.ts';

const MAX_NAMED = 5;
const MAX_SHOWN_LENGTH = 80;

/** The warning for a table that lacks fields which its source expects. `has` is by the field's place. */
export function lackingWarning(
  kind: FileKind,
  has: readonly boolean[],
  columns: () => readonly string[],
): Warning | undefined {
  if (!kind.expected || has.every(Boolean)) return undefined;
  const [fields, expected] = [fieldsOf(kind), new Set(kind.expected)];
  const lacking = fields.filter(({ name }, place) => !has[place] && expected.has(name));
  if (lacking.length === 0) return undefined;
  const unread = unreadAmong(columns(), fields).map((column) => column.slice(0, MAX_SHOWN_LENGTH));
  const named = lacking.slice(0, MAX_NAMED).map((field) => {
    const nearest = nearestTo(field, unread);
    return nearest === undefined ? field.name : `${field.name} (the nearest unread column is ${nearest})`;
  });
  const outcome = kind.whenColumnIsMissing === 'reject' ? `${kind.name} needs` : `${kind.name} reads as NULL`;
  const stricter =
    kind.whenColumnIsMissing === 'reject'
      ? ''
      : " To keep such files out, give the source `whenColumnIsMissing: 'reject'`.";
  return {
    check: 'lacking',
    count: lacking.length,
    message: `It lacks ${named.join(', ')}${andMore(1 + lacking.length - named.length)}, which ${outcome}. Give the column \`from\`, or \`optional: true\`.${stricter}`,
  };
}

function nearestTo({ names }: Field, columns: readonly string[]): string | undefined {
  const likeness = (column: string): number => Math.max(...names.map((name) => similarity(name, column)));
  return columns.map((column) => ({ column, score: likeness(column) })).sort((a, b) => b.score - a.score)[0]
    ?.column;
}

/** Dice's coefficient on pairs of letters, which forgives a prefix or a suffix as well as a slip. */
export function similarity(a: string, b: string): number {
  const pairsIn = (name: string): Set<string> => {
    const key = ` ${columnKey(name)} `;
    return new Set(Array.from({ length: key.length - 1 }, (_, at) => key.slice(at, at + 2)));
  };
  const [left, right] = [pairsIn(a), pairsIn(b)];
  return (2 * [...left].filter((pair) => right.has(pair)).length) / (left.size + right.size);
}
