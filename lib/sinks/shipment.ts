import type { TableDeclaration } from '../define/model.ts';
import type { Session } from '../engines/duckdb/session.ts';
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

/** A column as it leaves the lake: times in ISO 8601, and no number that JSON lacks. */
export function exported({ columns }: TableDeclaration, name: string): string {
  const column = identifier(name);
  if (columns[name]?.type === 'timestamp') return `strftime(${column}, '%Y-%m-%dT%H:%M:%S.%gZ')`;
  return columns[name]?.type === 'double' ? `CASE WHEN isfinite(${column}) THEN ${column} END` : column;
}

export function jsonObject(declaration: TableDeclaration, names: readonly string[]): string {
  const pairs = names.map((name) => `${literal(name)}, ${exported(declaration, name)}`);
  return `CAST(json_object(${pairs.join(', ')}) AS VARCHAR)`;
}
