import type { TableDeclaration } from '../define/model.ts';
import { jsonString, jsonText, type LeafJson } from '../engines/duckdb/json-text.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { treeOf } from '../iceberg/column-type.ts';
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

/** A column as it leaves the lake, a nested one as JSON. */
export function exported({ columns }: TableDeclaration, name: string): string {
  const type = treeOf(columns[name]?.type ?? 'string');
  return typeof type === 'string'
    ? exportedValue(identifier(name), type)
    : jsonText(identifier(name), type, exportedJson);
}

/** Times are in ISO 8601, as `query` has them, bytes are base64, and there is no number that JSON lacks. */
function exportedValue(value: string, type: string): string {
  if (type === 'timestamp') return `replace(strftime(${value}, '%Y-%m-%dT%H:%M:%S.%fZ'), '000Z', 'Z')`;
  if (type === 'binary') return `to_base64(${value})`;
  // DuckDB leaves out the 0 of 0.5 where a decimal has no room for a whole number.
  if (isDecimal(type)) return `regexp_replace(CAST(${value} AS VARCHAR), '^(-?)\\.', '\\10.')`;
  return type === 'double' ? `CASE WHEN isfinite(${value}) THEN ${value} END` : value;
}

const exportedJson: LeafJson = (value, type) =>
  isDecimal(type) ? exportedValue(value, type) : jsonString(exportedValue(value, type));

export function jsonObject({ columns }: TableDeclaration, names: readonly string[]): string {
  const members = names.map((name, index) => {
    const json = jsonText(identifier(name), treeOf(columns[name]?.type ?? 'string'), exportedJson);
    return `${literal(`${index === 0 ? '{' : ','}${JSON.stringify(name)}:`)}, coalesce(${json}, 'null')`;
  });
  return `concat(${members.join(', ')}, '}')`;
}
