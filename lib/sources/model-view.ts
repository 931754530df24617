import type { Dataset } from '../define/dataset.ts';
import { batchColumnOf } from '../define/dataset.ts';
import type { Graph } from '../define/graph.ts';
import { isLocated, isReference, sourceTables, stagedColumns } from '../define/graph.ts';
import { locatedName } from '../define/provenance.ts';
import { PROVENANCE } from '../define/provenance-demands.ts';
import type { Source } from '../define/source.ts';
import type { View } from '../engines/engine.ts';
import { identifier, identifiers } from '../sql.ts';
import { UNPLACED } from '../state/ledger.ts';
import { inBatches } from './batches.ts';
import { classifiedName } from './row-status.ts';

// A source's rows as models see them.

/** Its columns, the batch, and where each row came from. `rows` stands after FROM. */
export function selectForModels(
  dataset: Dataset,
  source: Source,
  batches: readonly string[],
  rows: string,
  more: readonly string[] = [],
): string {
  const columns = stagedColumns(dataset, source).map((name) =>
    name === dataset.batchColumn && !isReference(dataset, source)
      ? `_batch AS ${identifier(name)}`
      : identifier(name),
  );
  // A batch sees only its own rows of the calendar.
  const within =
    source === dataset.calendar?.source && !batches.includes(UNPLACED)
      ? inBatches(identifier(batchColumnOf(dataset)), batches)
      : 'true';
  return `SELECT ${[...columns, ...more, ...PROVENANCE].join(', ')} FROM ${rows} AS shown WHERE ${within}`;
}

/** A classified source's kept rows that meet a condition. */
export const selectKept = (
  dataset: Dataset,
  source: Source,
  batches: readonly string[],
  where = 'true',
): string =>
  selectForModels(
    dataset,
    source,
    batches,
    `(SELECT * FROM ${classifiedName(source)} WHERE _status = 'kept' AND ${where})`,
  );

/** The names by which SQL reads a table, with the given rows in it. For a source's table they have their provenance, if any SQL names that. */
export function viewsOf(graph: Graph, table: string, select: string): View[] {
  const columns = sourceTables(graph).get(table);
  if (!columns) return [[table, select]];
  const plain: View = [table, `SELECT ${identifiers(columns)} FROM (${select}) AS located`];
  return isLocated(graph, table) ? [[locatedName(table), select], plain] : [plain];
}
