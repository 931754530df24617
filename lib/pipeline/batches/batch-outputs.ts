import { lazily, sum } from '../../collections.ts';
import { isModel, rollupsOf } from '../../define/graph.ts';
import type { Model } from '../../define/model.ts';
import { tableDefinition } from '../../define/model.ts';
import { createDifference, selectSide } from '../../engines/duckdb/difference.ts';
import { rowsNotIn } from '../../engines/duckdb/table-reader.ts';
import type { Workspace } from '../../engines/engine.ts';
import { fieldsFor } from '../../iceberg/commit.ts';
import { currentSnapshot, rowCount } from '../../iceberg/metadata.ts';
import type { TableChange } from '../../iceberg/table-change.ts';
import { isEmpty, liveRowsIn, rowsGained, touchedFiles } from '../../iceberg/table-change.ts';
import { identifier } from '../../sql.ts';
import type { PendingChange } from '../../state/pending-change.ts';
import { changeTo } from '../../state/pending-change.ts';
import type { TaskContext } from '../../state/task-context.ts';
import { followsRows } from '../../state/thresholds.ts';
import type { Changes, Input } from '../../update/input.ts';
import { changesOf, selectDeclared, selectNoRows } from '../../update/input.ts';
import { targetOf } from '../../update/target.ts';
import type { SpanTask } from '../routing/transform-task.ts';

/** What the batches' tasks did. */
export interface BatchResults {
  readonly changes: readonly PendingChange[];
  /** The steps whose rollups may have changed. */
  readonly changedSteps: readonly string[];
}

/** All batches of each relation that the unbatched tables read. The rollups among them must be in the engine. */
export function batchOutputs(
  context: TaskContext,
  workspace: Workspace,
  task: SpanTask,
  results: BatchResults,
): [string, Input][] {
  return rollupsOf(context.dataset).map((relation) => {
    if (isModel(relation))
      return [
        relation.name,
        batchedTable(context, workspace, task, relation, changeTo(relation, results.changes)),
      ];
    const isChanged = task.retired || results.changedSteps.includes(relation.name);
    const step: Input = {
      load: async () => 0,
      changes: async () => ({ extent: isChanged ? 'many' : 'none' }),
      empty: async () => `FROM ${identifier(relation.name)} LIMIT 0`,
    };
    return [relation.name, step];
  });
}

/** Its changes are read from the files that the tasks added and removed. */
function batchedTable(
  context: TaskContext,
  { engine, session }: Workspace,
  task: SpanTask,
  model: Model,
  change: TableChange,
): Input {
  const { lake, run } = context;
  const columns = Object.keys(model.columns);
  const isRollup = task.rollups.includes(model.name);
  const target = lazily(() => targetOf(context, model, {}));

  async function load(): Promise<number> {
    if (isRollup) return 0;
    await engine.show(model.name, await target(), change, columns);
    return liveRowsIn((await target()).files) + rowsGained(change);
  }

  async function changes(): Promise<Changes> {
    if (task.doubts[model.name]?.isAltered) return { extent: 'many' };
    if (isEmpty(change)) return { extent: 'none' };
    const definition = tableDefinition(model);
    const base = await lake.catalog.load(definition);
    const rows = rowCount(base && currentSnapshot(base.metadata));
    const { deletions = [] } = change;
    const touched = sum(
      [...change.added, ...change.removed, ...deletions.map(({ added }) => added)],
      (file) => file.rows,
    );
    if (!followsRows(run, columns.length, touched, rows)) return { extent: 'many' };

    const fields = fieldsFor(lake, definition, base);
    const [then, now] = [[...change.removed, ...deletions.map(({ file }) => file)], touchedFiles(change)];
    const difference = await createDifference(session, `_difference_${model.name}`, columns, {
      added: [await selectDeclared(context, model, fields, rowsNotIn(now, then))],
      removed: [await selectDeclared(context, model, fields, rowsNotIn(then, now))],
    });
    return changesOf(run, difference, rows, async () =>
      isRollup
        ? `(FROM ${identifier(model.name)} EXCEPT ALL ${selectSide(difference, 'added')}) UNION ALL ${selectSide(difference, 'removed')}`
        : selectDeclared(context, model, fields, (await target()).files),
    );
  }
  return { load: lazily(load), changes: lazily(changes), empty: () => selectNoRows(context, model) };
}
