import type { Dataset } from '../define/dataset.ts';
import { batchColumnOf } from '../define/dataset.ts';
import { isReference, namesItsBatch } from '../define/graph.ts';
import type { Lookup, Source } from '../define/source.ts';
import { columnNames } from '../define/source.ts';
import { firstMatch, identifier, identifiers, literal } from '../sql.ts';
import { inBatches, keySpansBatches } from './batches.ts';
import { cellsAsJson } from './staging/typing.ts';

// What a row is by itself, before it is compared with others. This is DuckDB's SQL, as a source's own is.

export const classifiedName = (source: Source): string => `_classified_${source.name}`;

/** A SELECT of each `_link` that a source's rows may have, with its `_linked_batch` and `_in_scope`. */
export function selectRoutes(dataset: Dataset, source: Source): string | undefined {
  const { calendar } = dataset;
  if (!calendar || !source.link) return undefined;
  return `
    SELECT ${identifier(source.link)} AS _link, min(${identifier(batchColumnOf(dataset))}) AS _linked_batch,
      bool_or(_status = 'kept' AND coalesce(${source.scope ?? 'true'}, false)) AS _in_scope
    FROM ${classifiedName(calendar.source)}
    WHERE _status IN ('kept', 'outOfScope') AND ${identifier(source.link)} IS NOT NULL
    GROUP BY 1`;
}

const deletes = ({ deleteWhen }: Source): string =>
  deleteWhen ? `coalesce((${deleteWhen}\n), false)` : 'false';

/** Staged rows with `_batch`, `_in_scope` and `_waiting`. */
function selectPlaced(dataset: Dataset, source: Source, rows: string): string {
  if (isReference(dataset, source)) {
    return `SELECT *, CAST(NULL AS INTEGER) AS _batch, true AS _in_scope, CAST(NULL AS VARCHAR) AS _waiting FROM (${rows})`;
  }
  const routes = selectRoutes(dataset, source);
  const own = namesItsBatch(dataset, source) && identifier(batchColumnOf(dataset));
  const waiting = (routes && dataset.calendar?.waiting) ?? `${dataset.batchColumn} is missing`;
  // A change feed often gives only the key of a deleted row.
  const needsNoBatch = keySpansBatches(dataset, source) ? deletes(source) : 'false';
  return `
    SELECT staged.*, coalesce(${[own, routes && '_linked_batch'].filter(Boolean).join(', ')}) AS _batch,
      ${routes ? 'coalesce(_in_scope, true)' : 'true'} AS _in_scope,
      CASE WHEN _batch IS NULL AND NOT ${needsNoBatch} THEN ${literal(waiting)} END AS _waiting
    FROM (${rows}) AS staged
    ${routes ? `LEFT JOIN (${routes}) ON _link = staged.${identifier(source.link ?? '')}` : ''}`;
}

/** A source's staged rows, each `kept`, `invalid`, `waiting` or `outOfScope`. Without `batches`, those of all. */
export function selectValidated(
  dataset: Dataset,
  source: Source,
  rows: string,
  batches: readonly string[] | undefined,
): string {
  const mayWait = (source.lookups ?? []).flatMap(({ column, waiting }) =>
    waiting ? `${identifier(column)} IS NULL` : [],
  );
  return `
    SELECT ${identifiers(columnNames(source))}, _batch, _invalid, _unparsed, _file, _path, _precedence, _row, _file_date,
      ${source.lookups ? '_file_time,' : ''}
      ${source.snapshot ? '_snapshot, _before, _since, _until,' : ''}
      CASE WHEN _in_scope THEN coalesce(_invalid, _waiting) END AS _reason,
      CASE WHEN _in_scope AND (${['_reason IS NOT NULL', ...mayWait].join(' OR ')}) THEN ${cellsAsJson(source)} END AS _raw,
      CASE
        WHEN NOT _in_scope THEN 'outOfScope'
        WHEN _invalid IS NOT NULL THEN 'invalid'
        WHEN _waiting IS NOT NULL THEN 'waiting'
        ELSE 'kept'
      END AS _status
    FROM (${selectPlaced(dataset, source, rows)})
    WHERE ${batches ? inBatches('_batch', batches) : 'true'}`;
}

/** Fills a column's gaps in a table of validated rows. */
export function lookUp(table: string, { column, sql, waiting }: Lookup): string {
  const name = identifier(column);
  const fill = `
    WITH peers AS (FROM ${table} WHERE _invalid IS NULL)
    UPDATE ${table} AS this SET ${name} = ${sql} WHERE this.${name} IS NULL`;
  if (!waiting) return fill;
  return `${fill};
    UPDATE ${table} SET _status = 'waiting', _reason = ${literal(waiting)} WHERE _status = 'kept' AND ${name} IS NULL`;
}

/** The columns in which two rows must agree for one to supersede the other. */
export const identityOf = (dataset: Dataset, source: Source): string[] =>
  isReference(dataset, source) || keySpansBatches(dataset, source)
    ? [...source.key]
    : ['_batch', ...source.key];

/** The columns in which doubles are sought. Without the batch, one search also shows whether any key is in two batches. */
const searchedKey = (dataset: Dataset, source: Source): readonly string[] =>
  dataset.independentBatches ? identityOf(dataset, source) : source.key;

/**
 * Readies validated rows for deduplication. Each gets the `_status` that it has unless it is superseded,
 * and a `_hash` of its key if it competes with others. A row with no value in its key stands alone.
 */
export function selectCandidates(dataset: Dataset, source: Source, validated: string): string {
  const hasKey = source.key.map((name) => `${identifier(name)} IS NOT NULL`).join(' OR ') || 'false';
  const scope = source === dataset.calendar?.source && dataset.calendar.scope;
  const status = firstMatch([
    ['deleted', deletes(source)],
    [source.key.length > 0 ? 'deleted' : 'superseded', source.snapshot ? '_until IS NOT NULL' : 'false'],
    ['outOfScope', scope ? `NOT coalesce(${scope}, false)` : 'false'],
  ]);
  return `
    SELECT * REPLACE (CASE WHEN _status = 'kept' THEN coalesce(${status}, 'kept') ELSE _status END AS _status),
      ${deletes(source)} AS _deletes,
      CASE WHEN _status = 'kept' AND (${hasKey})
        THEN CAST(hash(${['0', ...searchedKey(dataset, source).map(identifier)].join(', ')}) >> 1 AS BIGINT) END AS _hash
    FROM (${validated})`;
}
