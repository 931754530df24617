import type { Dataset } from '../../define/dataset.ts';
import type { Graph } from '../../define/graph.ts';
import {
  inSourceOrder,
  isLocated,
  isReference,
  readsHistory,
  sourcesBefore,
  sourceTables,
  stagedColumns,
} from '../../define/graph.ts';
import { locatedName, PROVENANCE } from '../../define/provenance.ts';
import type { Source } from '../../define/source.ts';
import { columnNames, historyName, stagedName } from '../../define/source.ts';
import type { Workspace } from '../../engines/engine.ts';
import { identifier, identifiers } from '../../sql.ts';
import { UNPLACED } from '../../state/ledger.ts';
import { inDependencyOrder } from '../steps/schedule.ts';
import type { TaskContext } from '../task-context.ts';
import type { TransformTask } from '../transform-task.ts';
import { suspectsIn } from '../transform-task.ts';
import { inBatches, keySpansBatches } from './batches.ts';
import type { Selection } from './candidates.ts';
import type { Deduplicated } from './deduplicate.ts';
import { deduplicate, sameRow } from './deduplicate.ts';
import { selectHistory } from './history.ts';
import { classifiedName } from './row-status.ts';

/** One source's rows in a task, each with its status. */
export interface Classified extends Selection, Deduplicated {
  /** The table of the rows whose status has changed since the last publication, where those are followed. */
  readonly changes?: string;
}

/** The calendar and lookups are DuckDB's SQL over whole sources, which no other engine can run. */
export const needsDuckDb = ({ calendar, sources }: Dataset): boolean =>
  calendar !== undefined || sources.some((source) => source.lookups?.length);

/** Gives every staged row of the task its status, and shows models the kept ones and their history. */
export async function classify(
  context: TaskContext,
  workspace: Workspace,
  task: TransformTask,
  sources: readonly Source[],
): Promise<Map<Source, Classified>> {
  const classified = new Map<Source, Classified>();
  await inDependencyOrder(
    inSourceOrder(context.dataset, sources),
    (source) => sourcesBefore(context.dataset, source),
    async (source) => classified.set(source, await classifySource(context, workspace, task, source)),
  );
  return classified;
}

async function classifySource(
  context: TaskContext,
  workspace: Workspace,
  task: TransformTask,
  source: Source,
): Promise<Classified> {
  const { dataset } = context;
  const { engine } = workspace;
  const batches = isReference(dataset, source) ? [UNPLACED] : task.batches;
  const files = task.files.filter((file) => file.source === source.name);
  const selection = { source, files, batches };
  const candidates = `_candidates_${source.name}`;
  const suspects = suspectsIn(task, source, files);
  const deduplicated = await deduplicate(context, workspace, candidates, selection, suspects);
  const { superseded } = deduplicated;

  const own = inBatches('candidate._batch', batches);
  const columns = identifiers([
    ...columnNames(source),
    '_batch',
    '_unparsed',
    '_path',
    '_file_date',
    '_reason',
    '_raw',
  ]);
  const status = superseded ? `CASE WHEN _winner IS NULL THEN _status ELSE 'superseded' END` : '_status';
  await engine.define(
    classifiedName(source),
    `SELECT ${columns.replace('"_batch"', 'candidate._batch')}, candidate._file, candidate._row, ${status} AS _status
     FROM ${candidates} AS candidate
     ${superseded ? `LEFT JOIN ${superseded} ON ${sameRow(superseded)}` : ''}
     WHERE ${keySpansBatches(dataset, source) ? own : 'true'}`,
  );
  async function show(table: string, select: string): Promise<void> {
    for (const [name, sql] of viewsOf(dataset, table, select)) await engine.define(name, sql);
  }
  await show(stagedName(source), selectKept(dataset, source, task.batches));
  if (readsHistory(dataset, source)) {
    const versions = `(SELECT * FROM (${selectHistory(dataset, source, candidates)}) AS candidate WHERE ${own})`;
    await show(
      historyName(source),
      selectForModels(dataset, source, task.batches, versions, ['_valid_from', '_valid_to']),
    );
  }
  return { ...selection, ...deduplicated };
}

/** The names and SELECTs by which models read a table of a source, given its rows with their provenance. */
export function viewsOf(graph: Graph, table: string, select: string): [name: string, select: string][] {
  const plain = `SELECT ${identifiers(sourceTables(graph).get(table) ?? [])} FROM (${select}) AS located`;
  return isLocated(graph, table)
    ? [
        [locatedName(table), select],
        [table, plain],
      ]
    : [[table, plain]];
}

/** A classified source's kept rows that meet a condition, as a model sees them. */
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

/** The rows as a model sees them: the source's columns, the batch, and where each row came from. */
export function selectForModels(
  dataset: Dataset,
  source: Source,
  batches: readonly string[],
  rows: string,
  more: readonly string[] = [],
): string {
  const batchColumn = identifier(dataset.batchColumn ?? '');
  const select = (columns: readonly string[]): string =>
    `SELECT ${[...columns, ...more].join(', ')} FROM ${rows} AS shown`;
  if (!isReference(dataset, source)) {
    const columns = stagedColumns(dataset, source).map((name) =>
      name === dataset.batchColumn ? `_batch AS ${batchColumn}` : identifier(name),
    );
    return select([...columns, ...PROVENANCE]);
  }
  const columns = columnNames(source).map(identifier);
  const within =
    source === dataset.calendar?.source && !batches.includes(UNPLACED)
      ? inBatches(batchColumn, batches)
      : 'true';
  return `${select([...columns, ...PROVENANCE])} WHERE ${within}`;
}
