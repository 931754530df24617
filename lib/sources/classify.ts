import { allOf, groupBy, lazily, memoised } from '../collections.ts';
import type { Dataset } from '../define/dataset.ts';
import type { Graph } from '../define/graph.ts';
import { isReference, readsHistory, sourcesBefore } from '../define/graph.ts';
import type { Source } from '../define/source.ts';
import { columnNames, historyName, stagedName } from '../define/source.ts';
import type { Engine, Workspace } from '../engines/engine.ts';
import { identifiers } from '../sql.ts';
import { UNPLACED } from '../state/ledger.ts';
import type { TaskContext } from '../state/task-context.ts';
import { inBatches, keySpansBatches } from './batches.ts';
import type { Selection } from './candidates.ts';
import { loadCandidates } from './candidates.ts';
import type { SourceChanges } from './changes.ts';
import { findChanges } from './changes.ts';
import { selectChildren } from './children.ts';
import type { Deduplicated } from './deduplicate.ts';
import { deduplicate, sameRow } from './deduplicate.ts';
import { selectHistory } from './history.ts';
import { selectForModels, selectKept, viewsOf } from './model-view.ts';
import { classifiedName } from './row-status.ts';
import type { SourceTask } from './source-task.ts';

/** The calendar, lookups and unchanged values are DuckDB's SQL over whole sources, which no other engine can run. */
export const needsDuckDb = ({ calendar, sources }: Dataset): boolean =>
  calendar !== undefined ||
  sources.some((source) => source.lookups?.length || source.unchanged !== undefined);

/** One source's rows in a task. Nothing is read until it is asked for. */
export interface SourceRows extends Required<Selection> {
  /** Gives the engine every row with the status that it has unless it is superseded. Returns their name. */
  candidates(): Promise<string>;
  /** Gives every row its status, and shows models the kept ones and their history. */
  classified(): Promise<Deduplicated>;
  changes(): Promise<SourceChanges>;
}

export type TaskSources = (source: Source) => SourceRows;

export function taskSources(context: TaskContext, workspace: Workspace, task: SourceTask): TaskSources {
  const { dataset } = context;
  const bySource = groupBy(task.files, (file) => file.source);
  const rowsOf: TaskSources = memoised((source: Source): SourceRows => {
    const files = bySource.get(source.name) ?? [];
    const selection = { source, files, batches: isReference(dataset, source) ? [UNPLACED] : task.batches };
    const candidates = lazily(async () => {
      await allOf(sourcesBefore(dataset, source).map((each) => rowsOf(each).classified()));
      const name = `_candidates_${source.name}`;
      await loadCandidates(
        context,
        workspace,
        name,
        keySpansBatches(dataset, source) ? { source, files } : selection,
      );
      const parent = dataset.sources.find((each) => each.name === source.parent);
      if (!parent) return name;
      const parents = {
        ...(await rowsOf(parent).classified()),
        candidates: await rowsOf(parent).candidates(),
      };
      const children = `_children_${source.name}`;
      await workspace.engine.define(children, await selectChildren(workspace.session, name, parents));
      return children;
    });
    return {
      ...selection,
      candidates,
      classified: lazily(async () =>
        classify(dataset, workspace.engine, task, selection, await candidates()),
      ),
      changes: lazily(() => findChanges(context, workspace.session, task, selection)),
    };
  });
  return rowsOf;
}

async function classify(
  dataset: Graph,
  engine: Engine,
  task: SourceTask,
  { source, files, batches }: Required<Selection>,
  candidates: string,
): Promise<Deduplicated> {
  const deduplicated =
    source.key.length > 0 && files.length > 0 ? await deduplicate(dataset, engine, source, candidates) : {};
  const { superseded } = deduplicated;
  const own = inBatches('_batch', batches);
  const columns = identifiers([
    ...columnNames(source),
    '_batch',
    '_unparsed',
    '_path',
    '_file_date',
    '_reason',
  ]);
  const status = superseded
    ? `CASE WHEN ${superseded}._file IS NULL THEN _status ELSE 'superseded' END`
    : '_status';
  await engine.define(
    classifiedName(source),
    `SELECT ${columns}, candidate._file, candidate._row, ${status} AS _status
     FROM ${candidates} AS candidate
     ${superseded ? `LEFT JOIN ${superseded} ON ${sameRow(superseded)}` : ''}
     WHERE ${keySpansBatches(dataset, source) ? own : 'true'}`,
  );

  const views = viewsOf(dataset, stagedName(source), selectKept(dataset, source, task.batches));
  if (readsHistory(dataset, source)) {
    const versions = `(SELECT * FROM (${selectHistory(dataset, source, candidates)}) AS candidate WHERE ${own})`;
    const select = selectForModels(dataset, source, task.batches, versions, ['_valid_from', '_valid_to']);
    views.push(...viewsOf(dataset, historyName(source), select));
  }
  for (const [name, select] of views) await engine.define(name, select);
  return deduplicated;
}
