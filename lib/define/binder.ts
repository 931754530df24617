import type { DuckDBPreparedStatement } from '@duckdb/node-api';
import { duckdb } from '../engines/duckdb/api.ts';
import { type Session, withSession } from '../engines/duckdb/session.ts';
import { sqlType } from '../engines/duckdb/types.ts';
import { messageOf } from '../errors.ts';
import { identifier } from '../sql.ts';
import type { ColumnType } from './definition.ts';
import { bind, type Parameters } from './parameter.ts';
import { skeletonOf } from './statement.ts';

// Binding resolves a statement's names and types against empty tables, so it finds mistakes without reading a file.

/** Column names with their DuckDB types. */
export type Shape = readonly (readonly [name: string, type: string])[];

export const shapeOfColumns = (columns: Readonly<Record<string, { readonly type?: ColumnType }>>): Shape =>
  Object.entries(columns).map(([name, { type = 'string' }]) => [name, sqlType(type)]);

/** Some SQL as its author wrote it. */
export interface Statement {
  /** What a message calls it, such as `The table orders`. */
  readonly subject: string;
  readonly sql: string;
  /** Makes a SELECT of it, if it is only an expression. It must add no line before it. */
  readonly within?: (sql: string) => string;
  readonly parameters?: Parameters;
  readonly values?: Readonly<Record<string, string | number>>;
  /** Whether it may be meant for Athena alone. Syntax or a function that DuckDB lacks is then no fault, though it hides the columns. */
  readonly mayBeAthenas?: boolean;
}

/** A file in which statements were written. */
export interface Script {
  readonly path: string;
  readonly text: string;
}

export interface Binder {
  /** Lets later statements read a table of this shape. The name may have a database. */
  declare(name: string, shape: Shape): Promise<void>;
  /** The statement's columns. If it has a fault, that is recorded and there are none. */
  shapeOf(statement: Statement): Promise<Shape | undefined>;
  /** Records a fault in a statement, at the first line that has the given word. */
  refuse(statement: Statement, problem: string, word?: string): void;
}

/** DuckDB's `errors_as_json`. */
interface Failure {
  readonly exception_type?: string;
  readonly exception_message: string;
  readonly error_subtype?: string;
  readonly position?: string;
  readonly name?: string;
  readonly candidates?: string;
}

/** The result of some binding, and the faults that it found, each as a sentence with its place. */
export function withBinder<T>(
  scripts: readonly Script[],
  work: (binder: Binder) => Promise<T>,
): Promise<{ result: T; faults: string[] }> {
  return withSession(async (session) => {
    const faults: string[] = [];
    const tables: string[] = [];
    await session.connection.run('SET SESSION errors_as_json = true');
    const result = await work({
      async declare(name, shape) {
        const parts = name.split('.').map(identifier);
        const columns = shape.map(([column, type]) => `${identifier(column)} ${type}`);
        if (parts.length > 1) await session.connection.run(`CREATE SCHEMA IF NOT EXISTS ${parts[0]}`);
        await session.connection.run(`CREATE OR REPLACE TABLE ${parts.join('.')} (${columns.join(', ')})`);
        if (!name.startsWith('_')) tables.push(name);
      },

      async shapeOf(statement) {
        const { sql, parameters = {}, values = {}, within = (select) => select } = statement;
        const select = within(bind(sql, parameters, values));
        try {
          return await prepare(session, select);
        } catch (error) {
          const failure = failureOf(error);
          if (statement.mayBeAthenas && isForeign(failure)) return undefined;
          faults.push(worded(scripts, statement, problemOf(failure, tables), lineOf(failure, select)));
          return undefined;
        }
      },

      refuse(statement, problem, word) {
        const lines = skeletonOf(statement.sql.replaceAll('"', ' ')).toLowerCase().split('\n');
        const line = lines.findLastIndex((each) => word !== undefined && each.split(/\W+/).includes(word));
        faults.push(worded(scripts, statement, problem, line < 0 ? undefined : line));
      },
    });
    return { result, faults };
  });
}

async function prepare({ connection }: Session, select: string): Promise<Shape> {
  const prepared = await connection.prepare(select);
  try {
    if (prepared.statementType !== duckdb().StatementType.SELECT) throw new Error(NOT_ONE_SELECT);
    return Array.from({ length: prepared.columnCount }, (_, at) => [
      prepared.columnName(at),
      typeAt(prepared, at),
    ]);
  } finally {
    prepared.destroySync();
  }
}

/** The client throws at the few types that it does not know. A VARIANT stands in for them. */
function typeAt(prepared: DuckDBPreparedStatement, index: number): string {
  try {
    return prepared.columnType(index).toString();
  } catch {
    return 'VARIANT';
  }
}

const isForeign = ({ exception_type, exception_message }: Failure): boolean =>
  exception_type === 'Parser' || /^(\w+ Function with name|No function matches)/.test(exception_message);

const NOT_ONE_SELECT = 'It must be exactly one SELECT.';

function failureOf(error: unknown): Failure {
  const message = messageOf(error);
  const json = /\{"exception_type".*\}$/s.exec(message)?.[0];
  return json ? JSON.parse(json) : { exception_message: message };
}

/** From 0. The parser counts characters, and the binder bytes. */
function lineOf({ position, exception_type }: Failure, select: string): number | undefined {
  if (position === undefined) return undefined;
  const before =
    exception_type === 'Parser'
      ? [...select].slice(0, Number(position)).join('')
      : Buffer.from(select).toString('utf8', 0, Number(position));
  return before.split('\n').length - 1;
}

function problemOf(failure: Failure, tables: readonly string[]): string {
  const { exception_message: message, error_subtype: kind, name = '', candidates = '' } = failure;
  if (/^Cannot prepare multiple/.test(message)) return NOT_ONE_SELECT;
  if (/^syntax error at or near "\{"/.test(message))
    return 'SQL here has no templates. Name a table plainly, and share SQL through a file of CREATE MACRO statements.';
  if (kind === 'COLUMN_NOT_FOUND')
    return `There is no column ${name}.${suggestion(candidates.split(',')[0])}`;
  const missing = /^Table with name "?([^\s"]+)"? does not exist/.exec(message)?.[1]?.toLowerCase();
  if (missing === undefined) {
    // A call that fits no overload is followed by all of them.
    const text = message.replace(/\s*Candidate functions:.*/s, '').replace(/\s+/g, ' ');
    return text.replace(/^./, (first) => first.toUpperCase()).replace(/(?<![.!?])$/, '.');
  }
  const wanted = missing.slice(missing.lastIndexOf('.') + 1);
  if (wanted.startsWith('history_') && tables.includes(wanted.replace('history_', 'staged_'))) {
    return `There is no ${missing}. A source has a history if it has a \`key\`, and \`orderBy\` or \`snapshot\`.`;
  }
  const likely = [`staged_${wanted}`, wanted, ...candidates.split(',')].flatMap((each) =>
    tables.filter((table) => table === each || table.endsWith(`.${each}`)),
  );
  return `There is no table ${missing}.${suggestion(likely[0])}`;
}

const suggestion = (name: string | undefined): string => (name ? ` Did you mean ${name}?` : '');

/** `The table x (models/x.sql:3): problem`, and below it that line. */
function worded(scripts: readonly Script[], statement: Statement, problem: string, line?: number): string {
  const { subject, sql } = statement;
  const lines = sql.split('\n');
  const at = Math.min(line ?? 0, lines.length - 1);
  const script = scripts.find(({ text }) => text.includes(sql));
  const first = script?.text.slice(0, script.text.indexOf(sql)).split('\n').length;
  const place = first ? `${script?.path}:${first + at}` : `line ${at + 1} of its SQL`;
  return `${subject} (${place}): ${problem}${line === undefined ? '' : `\n    ${lines[at]?.trim()}`}`;
}
