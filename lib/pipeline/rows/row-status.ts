import type { Dataset } from '../../define/dataset.ts';
import { isReference, namesItsBatch } from '../../define/graph.ts';
import { columnNames, type Lookup, type Source } from '../../define/source.ts';
import { identifier, identifiers, literal, literals } from '../../sql.ts';
import { UNPLACED } from '../../state/ledger.ts';
import { cellsAsJson } from './typing.ts';

export const classifiedName = (source: Source): string => `triaged_${source.name}`;

/** A SELECT of each `_link` that a source's rows may have, with its `_linked_batch` and `_in_scope`. */
export function selectRoutes({ calendar, batchColumn = '' }: Dataset, source: Source): string | undefined {
  if (!calendar || !source.link) return undefined;
  return `
    SELECT ${identifier(source.link)} AS _link, min(${identifier(batchColumn)}) AS _linked_batch,
      bool_or(_status = 'kept' AND coalesce(${source.scope ?? 'true'}, false)) AS _in_scope
    FROM ${classifiedName(calendar.source)}
    WHERE _status IN ('kept', 'outOfScope') AND ${identifier(source.link)} IS NOT NULL
    GROUP BY 1`;
}

/** The staged rows that belong to the given batches, with `_batch`, `_in_scope` and `_waiting`. */
function selectPlaced(dataset: Dataset, source: Source, rows: string, batches: readonly string[]): string {
  if (isReference(dataset, source)) {
    return `SELECT *, CAST(NULL AS INTEGER) AS _batch, true AS _in_scope, CAST(NULL AS VARCHAR) AS _waiting FROM (${rows})`;
  }
  const routes = selectRoutes(dataset, source);
  const own = namesItsBatch(dataset, source) && identifier(dataset.batchColumn ?? '');
  const waiting = (routes && dataset.calendar?.waiting) ?? `${dataset.batchColumn} is missing`;
  const placed = batches.filter((batch) => batch !== UNPLACED).map(Number);
  const wanted = [
    placed.length > 0 && `_batch IN (${literals(placed)})`,
    batches.includes(UNPLACED) && '_batch IS NULL',
  ];
  return `
    SELECT staged.*, coalesce(${[own, routes && '_linked_batch'].filter(Boolean).join(', ')}) AS _batch,
      ${routes ? 'coalesce(_in_scope, true)' : 'true'} AS _in_scope,
      CASE WHEN _batch IS NULL THEN ${literal(waiting)} END AS _waiting
    FROM (${rows}) AS staged
    ${routes ? `LEFT JOIN (${routes}) ON _link = staged.${identifier(source.link ?? '')}` : ''}
    WHERE ${wanted.filter(Boolean).join(' OR ') || 'false'}`;
}

/**
 * A SELECT of a source's staged rows of the given batches, each with the `_status` that it has by
 * itself. The statements below then change the few rows whose fate depends on others.
 */
export function selectStatuses(
  dataset: Dataset,
  source: Source,
  rows: string,
  batches: readonly string[],
): string {
  const mayWait = (source.lookups ?? []).flatMap(({ column, waiting }) =>
    waiting ? `${identifier(column)} IS NULL` : [],
  );
  return `
    SELECT ${identifiers(columnNames(source))}, _batch, _invalid, _unparsed, _path, _precedence, _row, _file_date,
      CASE WHEN _in_scope THEN coalesce(_invalid, _waiting) END AS _reason,
      CASE WHEN _in_scope AND (${['_reason IS NOT NULL', ...mayWait].join(' OR ')}) THEN ${cellsAsJson(source)} END AS _raw,
      CASE
        WHEN NOT _in_scope THEN 'outOfScope'
        WHEN _invalid IS NOT NULL THEN 'invalid'
        WHEN _waiting IS NOT NULL THEN 'waiting'
        ELSE 'kept'
      END AS _status
    FROM (${selectPlaced(dataset, source, rows, batches)})`;
}

export function lookUp(source: Source, { column, sql, waiting }: Lookup): string {
  const [table, name] = [classifiedName(source), identifier(column)];
  const fill = `
    WITH peers AS (FROM ${table} WHERE _invalid IS NULL)
    UPDATE ${table} AS this SET ${name} = ${sql} WHERE this.${name} IS NULL`;
  if (!waiting) return fill;
  return `${fill};
    UPDATE ${table} SET _status = 'waiting', _reason = ${literal(waiting)} WHERE _status = 'kept' AND ${name} IS NULL`;
}

/** Counting finds the keys that are given twice, so that only their rows need be sorted. */
export function supersede(source: Source): string[] {
  if (source.key.length === 0) return [];
  const table = classifiedName(source);
  const key = source.key.map(identifier);
  const hash = `hash(_batch, ${key.join(', ')})`;
  const competes = `_status = 'kept' AND (${key.map((column) => `${column} IS NOT NULL`).join(' OR ')})`;
  return [
    `UPDATE ${table} SET _status = 'superseded' WHERE rowid IN (
      SELECT rowid FROM ${table}
      WHERE ${competes} AND ${hash} IN (SELECT ${hash} FROM ${table} WHERE ${competes} GROUP BY 1 HAVING count(*) > 1)
      QUALIFY row_number() OVER (PARTITION BY _batch, ${key.join(', ')} ORDER BY _precedence DESC, _row DESC) > 1)`,
  ];
}

/** The calendar's scope is judged on the latest of its rows. */
export function applyScope({ calendar }: Dataset, source: Source): string[] {
  if (source !== calendar?.source || !calendar.scope) return [];
  return [
    `UPDATE ${classifiedName(source)} SET _status = 'outOfScope' WHERE _status = 'kept' AND NOT coalesce(${calendar.scope}, false)`,
  ];
}
