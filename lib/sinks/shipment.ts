import type { TableDeclaration } from '../define/model.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { isDecimal } from '../iceberg/schema.ts';
import { identifier, literal } from '../sql.ts';
import type { ObjectStore } from '../storage/object-store.ts';

/** A published table on its way to one sink. */
export interface Shipment {
  readonly store: ObjectStore;
  readonly session: Session;
  readonly dataset: string;
  readonly declaration: TableDeclaration;
  /** A SELECT of its rows. */
  readonly select: string;
  /** Where the dataset's sinks keep what they know. */
  readonly stateFolder: string;
  readonly runId: string;
}

/** A column as it leaves the lake: times in ISO 8601, as `query` has them, and no number that JSON lacks. */
export function exported({ columns }: TableDeclaration, name: string): string {
  const column = identifier(name);
  const type = columns[name]?.type ?? 'string';
  if (type === 'timestamp') return `replace(strftime(${column}, '%Y-%m-%dT%H:%M:%S.%fZ'), '000Z', 'Z')`;
  // DuckDB leaves out the 0 of 0.5 where a decimal has no room for a whole number.
  if (isDecimal(type)) return `regexp_replace(CAST(${column} AS VARCHAR), '^(-?)\\.', '\\10.')`;
  return type === 'double' ? `CASE WHEN isfinite(${column}) THEN ${column} END` : column;
}

/** Put together as text, since DuckDB's JSON would take a decimal through a double. */
export function jsonObject(declaration: TableDeclaration, names: readonly string[]): string {
  const members = names.map((name, index) => {
    const value = exported(declaration, name);
    const json = isDecimal(declaration.columns[name]?.type ?? 'string')
      ? value
      : `CAST(to_json(${value}) AS VARCHAR)`;
    return `${literal(`${index === 0 ? '{' : ','}${JSON.stringify(name)}:`)}, coalesce(${json}, 'null')`;
  });
  return `concat(${members.join(', ')}, '}')`;
}
