import { rollupsOf } from '../../define/graph.ts';
import type { Relation } from '../../define/model.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { selectStored, storeSelect } from '../../engines/duckdb/stored-parquet.ts';
import { identifier, literals } from '../../sql.ts';
import { type Ledger, stagedFolder } from '../../state/ledger.ts';
import { workFolder } from '../../state/step-output.ts';
import type { Routing } from '../steps/route.ts';
import type { TaskContext } from '../task-context.ts';

// A rollup is a batched relation that a spanning model reads. Keeping it in one file spares each
// run from opening every partition of the lake.

const shareKey = ({ dataset, run }: TaskContext, { name }: Relation, task: number): string =>
  `${workFolder(dataset.name)}/${run.id}-${name}-${task}.parquet`;

/** Stores one transform task's share of each rollup. */
export async function storeRollups(context: TaskContext, session: Session, task: number): Promise<void> {
  for (const rollup of rollupsOf(context.dataset)) {
    await storeSelect(
      session,
      context.lake.store,
      `FROM ${identifier(rollup.name)}`,
      shareKey(context, rollup, task),
    );
  }
}

/** Puts the tasks' shares in place of the stale batches' rows, and shows the result to models. */
export async function mergeRollups(
  context: TaskContext,
  session: Session,
  { ledger, staleBatches }: Routing,
  tasks: number,
): Promise<Ledger['rollups']> {
  const { lake, dataset, run } = context;
  const standing = Object.keys(ledger.fingerprints).filter((batch) => !staleBatches.includes(batch));
  const keys: Record<string, string> = {};
  for (const rollup of rollupsOf(dataset)) {
    const before = ledger.rollups[rollup.name];
    const shares = Array.from({ length: tasks }, (_, task) => shareKey(context, rollup, task));
    const selects = shares.length > 0 ? [await selectStored(lake.store, shares)] : [];
    if (before && standing.length > 0) {
      const batchColumn = identifier(dataset.batchColumn ?? '');
      selects.push(
        `${await selectStored(lake.store, [before])} WHERE ${batchColumn} IN (${literals(standing.map(Number))})`,
      );
    }
    const key = `${stagedFolder(dataset.name)}/${rollup.name}/${run.id}.parquet`;
    await session.run(`CREATE TABLE ${identifier(rollup.name)} AS ${selects.join(' UNION ALL ')}`);
    await storeSelect(session, lake.store, `FROM ${identifier(rollup.name)}`, key);
    keys[rollup.name] = key;
  }
  return keys;
}
