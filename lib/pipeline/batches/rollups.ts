import { allOf, sum } from '../../collections.ts';
import { batchColumnOf } from '../../define/dataset.ts';
import { inBuildOrder, isModel, rollupsOf, sourcesIn } from '../../define/graph.ts';
import type { Relation } from '../../define/model.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { restoreTable, selectStored, storeTable } from '../../engines/duckdb/stored-parquet.ts';
import { batchName } from '../../sources/batches.ts';
import { identifier, literal, literals } from '../../sql.ts';
import type { Ledger } from '../../state/ledger.ts';
import { stagedFolder } from '../../state/ledger.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { workFolder } from '../../state/step-output.ts';
import type { TaskContext } from '../../state/task-context.ts';
import { thresholdsOf } from '../../state/thresholds.ts';
import { inputNames } from '../../update/algebra/analysis.ts';
import type { Updater } from '../../update/apply.ts';
import { doubtOf } from '../../update/update-table.ts';
import { routing } from '../routing/routing.ts';
import type { BatchTask } from '../routing/transform-task.ts';

// An unbatched table may read a batched relation whole. A small one is kept in one file, a rollup, which
// spares each run from opening every partition of the lake. A large one is read from its table.

/** The names of the relations to keep as rollups. An intermediate has no table, so it always is one. */
export function chooseRollups(
  { dataset: graph, run }: TaskContext,
  ledger: Ledger,
  files: readonly StagedFile[],
  anyStands: boolean,
): string[] {
  const isSmall = (model: Relation): boolean => {
    const sources = inBuildOrder(graph, [model]).flatMap((relation) => sourcesIn(graph, relation));
    const names = new Set(sources.map(({ name }) => name));
    return sum(files, ({ source, rows }) => (names.has(source) ? rows : 0)) <= thresholdsOf(run).rollupRows;
  };
  return rollupsOf(graph)
    .filter(
      (relation) =>
        !isModel(relation) || ((!anyStands || relation.name in ledger.rollups) && isSmall(relation)),
    )
    .map(({ name }) => name);
}

/** The column of a stored rollup that names the batch which made the row. */
const MADE_BY = '_made_by';

const shareKey = ({ dataset, run }: RunContext, name: string, task: number): string =>
  `${workFolder(dataset.name)}/${run.id}-${name}-${task}.parquet`;

/** Stores one transform task's share of each rollup. Returns the steps among them whose rows may have changed. */
export async function storeRollups(
  { job, load }: Updater,
  { rollups, alone, batches }: BatchTask,
  index: number,
): Promise<string[]> {
  const { context, session, engine } = job;
  const { dataset } = context;
  // A step may change its batch column, as one that looks a year ahead does. Its batch is then computed alone.
  const batch = alone ? literal(batches[0] ?? '') : batchName(identifier(batchColumnOf(dataset)));
  const changed: string[] = [];
  for (const relation of rollupsOf(dataset).filter(({ name }) => rollups.includes(name))) {
    const { name } = relation;
    await load(relation);
    await engine.fetch(name);
    const share = `_share_${name}`;
    await session.run(
      `CREATE TABLE ${identifier(share)} AS SELECT *, ${batch} AS ${MADE_BY} FROM ${identifier(name)}`,
    );
    await storeTable(session, context.lake.store, share, shareKey(context, name, index));
    if (isModel(relation)) continue;
    const changes = await allOf(
      inputNames(dataset, relation, true).map((input) => job.input(input).changes()),
    );
    if ((await doubtOf(job, relation)) || changes.some(({ extent }) => extent !== 'none')) changed.push(name);
  }
  return changed;
}

/** Puts the tasks' shares in place of the stale batches' rows. Returns the key of each rollup. */
export async function mergeRollups(
  context: RunContext,
  session: Session,
  names: readonly string[],
  tasks: number,
): Promise<Ledger['rollups']> {
  const { lake, dataset, run } = context;
  const { ledger, staleBatches } = await routing.read(context);
  const stale = new Set(staleBatches);
  const standing = Object.keys(ledger.fingerprints).filter((batch) => !stale.has(batch));
  const keys: Record<string, string> = {};
  for (const name of names) {
    const before = ledger.rollups[name];
    const shares = Array.from({ length: tasks }, (_, task) => shareKey(context, name, task));
    const selects = shares.length > 0 ? [await selectStored(lake.store, shares)] : [];
    if (before && (standing.length > 0 || tasks === 0))
      selects.push(
        `${await selectStored(lake.store, [before])} WHERE list_contains([${literals(standing)}], ${MADE_BY})`,
      );
    await restoreTable(session, lake.store, name, shares[0] ?? before ?? '', selects.join(' UNION ALL '));
    keys[name] =
      before && tasks + stale.size === 0 ? before : `${stagedFolder(dataset.name)}/${name}/${run.id}.parquet`;
    if (keys[name] !== before) await storeTable(session, lake.store, name, keys[name]);
    await session.run(`ALTER TABLE ${identifier(name)} DROP ${MADE_BY}`);
  }
  return keys;
}
