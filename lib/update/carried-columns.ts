import type { TableDeclaration } from '../define/model.ts';
import { auditColumnsOf } from '../define/model.ts';
import { castType } from '../engines/duckdb/types.ts';
import { agree } from '../engines/engine.ts';
import type { Field } from '../iceberg/schema.ts';
import { identifier, identifiers, literal } from '../sql.ts';
import type { Run } from '../state/run.ts';

/** The table's columns that its model does not give: audit timestamps, and those that another engine added. */
export const carriedColumns = (table: TableDeclaration, fields: readonly Field[]): string[] =>
  fields.map(({ name }) => name).filter((name) => !Object.hasOwn(table.columns, name));

/** Rows from which fresh ones take their carried columns. For use after FROM. */
export type Earlier =
  /** With all the table's columns. */
  | { readonly stored: string }
  /** With the key and the carried columns. No fresh row equals one of them. */
  | { readonly replaced: string };

/** A SELECT of the fresh rows with their carried columns. */
export function withCarriedColumns(
  run: Run,
  table: TableDeclaration,
  fields: readonly Field[],
  fresh: string,
  earlier?: Earlier,
): string {
  const declared = Object.keys(table.columns);
  const carried = carriedColumns(table, fields);
  const now = `CAST(TIMESTAMP ${literal(new Date(run.startedAt).toISOString().replace('T', ' ').slice(0, -1))} AS TIMESTAMP(6))`;
  const { created, updated } = auditColumnsOf(table);
  const isStamp = (name: string): boolean => name === created || name === updated;
  if (!earlier || carried.length === 0 || ('replaced' in earlier && table.key.length === 0)) {
    const values = carried.map(
      (name) =>
        `${isStamp(name) ? now : `CAST(NULL AS ${castType(fields.find((field) => field.name === name)?.type ?? '')})`} AS ${identifier(name)}`,
    );
    return `SELECT ${['*', ...values].join(', ')} FROM ${fresh} AS fresh`;
  }

  const [rows, compared] = 'stored' in earlier ? [earlier.stored, declared] : [earlier.replaced, table.key];
  const isSame = 'stored' in earlier ? agree('fresh', 'stored', declared) : 'false';
  const values = carried.map((name) => {
    const before = `stored.${identifier(name)}`;
    if (!isStamp(name)) return before;
    return `coalesce(${name === created ? before : `CASE WHEN ${isSame} THEN ${before} END`}, ${now}) AS ${identifier(name)}`;
  });
  // Another engine may have doubled a key.
  const identity = table.key.length > 0 ? table.key : declared;
  const once = [...compared, ...carried].map((name) =>
    identity.includes(name) ? identifier(name) : `arbitrary(${identifier(name)}) AS ${identifier(name)}`,
  );
  // Trino would take IS NOT DISTINCT FROM for a cross join. No row with a NULL key passes the audit.
  const sameKey = table.key.map(identifier).map((name) => `fresh.${name} = stored.${name}`);
  return `
    SELECT fresh.*, ${values.join(', ')}
    FROM ${fresh} AS fresh
    LEFT JOIN (SELECT ${once.join(', ')} FROM ${rows} AS stored GROUP BY ${identifiers(identity)}) AS stored
      ON ${sameKey.join(' AND ') || agree('fresh', 'stored', identity)}`;
}
