import type { Dataset } from '../../define/dataset.ts';
import { widthOf } from '../../define/dataset.ts';
import { ancestorsOf, isReference, relationsOf } from '../../define/graph.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { deliveryChecks, withAwaited } from '../../sources/awaited-files.ts';
import { backfillChecks } from '../../sources/backfills.ts';
import { keySpansBatches } from '../../sources/batches.ts';
import { eraseFromParts } from '../../sources/staging/erase-parts.ts';
import { erasuresOf } from '../../sources/staging/erased-rows.ts';
import { fileChecks } from '../../sources/staging/file-checks.ts';
import { mergeSmallParts } from '../../sources/staging/merge-parts.ts';
import { carryOver } from '../../sources/staging/restage.ts';
import type { Erasures } from '../../state/erasures.ts';
import { amended, compacted, type FileList, filesIn, NO_FILES } from '../../state/file-list.ts';
import { readHead } from '../../state/head.ts';
import { fileListKey, keptSql, type Ledger, UNPLACED } from '../../state/ledger.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import { inOrderOfPrecedence } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { withGraph } from '../../state/task-context.ts';
import { keepsBatchesApart } from '../../update/batch-isolation.ts';
import { type BatchInput, inputsByBatch } from '../batches/batch-inputs.ts';
import { readReferences, referenceNames } from '../batches/references.ts';
import { retiredBatches } from '../batches/retired-batches.ts';
import { chooseRollups } from '../batches/rollups.ts';
import { STREAMED_ROWS_IN_LAMBDA, shareOutBatches } from '../batches/share-out.ts';
import { findStale, fingerprintsOf, pinsOfBatches } from '../batches/stale-batches.ts';
import { previousFor, previousPublication } from '../routing/previous-publication.ts';
import type { Routing } from '../routing/routing.ts';
import { routing } from '../routing/routing.ts';
import { standingOf } from '../routing/table-standing.ts';
import type { BatchTask } from '../routing/transform-task.ts';
import { batchTask, spanTask } from '../routing/transform-task.ts';
import { SOURCES, versionsOf } from '../routing/versions.ts';
import { carriedLedger, type Plan } from './plan.ts';
import { type Staging, stagingResult } from './stage.ts';

/**
 * Closes staging: finds the batch of every file's rows, and shares out the batches whose
 * fingerprint changed. That one test covers files added, replaced or removed, and a session that
 * arrives or changes season. An edit of a batched model adds all the others. Returns the number of transform tasks.
 */
export async function route(
  given: RunContext,
  plan: Plan,
  maxTaskRows = STREAMED_ROWS_IN_LAMBDA,
): Promise<number> {
  const context = await withGraph(given);
  const { lake, dataset, run } = context;
  const carried = await carriedLedger.read(context);
  const staged = await stagingResult.readAll(context, plan.stagingTasks);
  const erasures = await erasuresOf(context);
  const isErasing = erasures.count !== (carried.erasures ?? 0);
  const { list, checks, erased } = await joinFiles(
    context,
    carried.files,
    staged,
    isErasing ? erasures : undefined,
  );
  const entries = await filesIn(lake.store, list);
  const files = inOrderOfPrecedence(entries, dataset.sources);

  const whole = referenceNames(dataset);
  const shared = files.filter(({ source }) => whole.has(source));
  const references = await withSession(
    (session) => readReferences(context, session, shared),
    widthOf(dataset),
  );
  const inputs = inputsByBatch(
    files.filter(({ source }) => !whole.has(source)),
    references,
  );
  const versions = versionsOf(dataset, carried.stagingVersion);
  const fingerprints = fingerprintsOf(
    dataset,
    versions[SOURCES] + pinsOfBatches(dataset, carried.pins),
    references,
    inputs,
    files,
  );

  const head = await readHead(lake.store, dataset.name);
  const previous = await previousPublication(context, head, versions, files, erased);
  const standing = await standingOf(
    context,
    carried,
    versions,
    previous !== undefined,
    Object.keys(fingerprints),
  );
  const recomputeAll = run.fullRefresh || isErasing || run.rebuild.length > 0 || standing.needsAllBatches;
  const { unfinished } = head;
  const staleBatches = await findStale(context, {
    carried,
    fingerprints,
    references,
    files,
    previous,
    unfinished,
    recomputeAll,
  });

  const stale = new Set(staleBatches);
  const rollups = chooseRollups(
    context,
    carried,
    files,
    Object.keys(fingerprints).some((batch) => !stale.has(batch)),
  );
  const present = staleBatches.filter((batch) => batch in fingerprints);
  const alone = present.length > 0 && !(await keepsBatchesApart(dataset));
  const tasks = alone
    ? present.map((batch) => [batch])
    : await shareOutBatches(context, present, inputs, maxTaskRows);
  const areKnown = previous !== undefined && !recomputeAll;
  // With no batch at all, a task without any still gives the tables and rollups their columns.
  const lacksRollups = rollups.some((name) => !Object.hasOwn(carried.rollups, name));
  if (tasks.length === 0 && dataset.batchColumn && (!areKnown || lacksRollups)) tasks.push([]);

  const taskOf = (batches: readonly string[]): BatchTask => ({
    batches,
    files: filesFor(
      dataset,
      files,
      batches.flatMap((batch) => inputs.get(batch) ?? []),
    ),
    previous: previous && previousFor(dataset, previous, batches),
    pins: { now: carried.pins ?? {}, before: previous?.ledger.pins },
    doubts: standing.doubtsIn(batches),
    rollups,
  });
  for (const [index, batches] of tasks.entries()) {
    const hasAllBatches = batches.length === Object.keys(fingerprints).length;
    await batchTask.write(context, { ...taskOf(batches), alone, hasAllBatches }, index);
  }
  await spanTask.write(context, {
    ...taskOf([UNPLACED]),
    doubts: standing.doubtsIn([UNPLACED, ...staleBatches]),
    lastChecks: standing.lastChecks,
    retired: retiredBatches(areKnown, fingerprints, staleBatches),
  });

  const { unreadFields, newFields } = joinFields(carried, staged);
  const ledger = {
    ...carried,
    erasures: erasures.count,
    versions,
    sql: Object.fromEntries(relationsOf(dataset).map(({ name, sql }) => [name, keptSql(sql)])),
    tables: standing.records,
    files: list,
    fingerprints,
    referenceDigests: references.referenceDigests,
    unreadFields,
  };
  await routing.write(context, {
    ledger,
    staleBatches,
    newFields,
    checks: [
      ...checks,
      ...fileChecks(dataset.name, entries),
      ...deliveryChecks(dataset, entries),
      ...backfillChecks(dataset, files),
    ],
  });
  return tasks.length;
}

/** The files with rows of a task's batches, all that may supersede those rows, and the references. */
function filesFor(
  dataset: Dataset,
  files: readonly StagedFile[],
  inputs: readonly BatchInput[],
): StagedFile[] {
  const own = new Set(inputs.map(({ file }) => file));
  const hasRows = new Set(inputs.map(({ file }) => file.source));
  for (const source of dataset.sources.filter(({ name }) => hasRows.has(name)))
    for (const { name } of ancestorsOf(dataset, source)) hasRows.add(name);
  const whole = dataset.sources
    .filter(
      (source) =>
        isReference(dataset, source) || (keySpansBatches(dataset, source) && hasRows.has(source.name)),
    )
    .map(({ name }) => name);
  return files.filter((file) => own.has(file) || whole.includes(file.source));
}

async function joinFiles(
  context: RunContext,
  carried: FileList,
  staged: readonly Staging[],
  erasures: Erasures | undefined,
): Promise<{ list: FileList; erased: readonly StagedFile[] } & Pick<Routing, 'checks'>> {
  const { lake, dataset, run } = context;
  const joined = amended(
    carried,
    staged.flatMap((each) => each.files),
  );
  const { files, checks } = await carryOver(context, await filesIn(lake.store, joined), {
    isErasing: erasures !== undefined,
  });
  const carriedOver = amended(joined, files);
  const erased =
    erasures && (await eraseFromParts(context, erasures, await filesIn(lake.store, carriedOver)));
  // The stored list that it would build on has the entries as they were.
  const restaged = erased ? amended(NO_FILES, erased.files) : carriedOver;
  const known = amended(restaged, withAwaited(dataset, await filesIn(lake.store, restaged)));
  const moved = await mergeSmallParts(context, await filesIn(lake.store, known));
  const list = await compacted(lake.store, amended(known, moved), fileListKey(dataset.name, run.id));
  return { list, checks, erased: erased?.gone ?? [] };
}

function joinFields(
  carried: Ledger,
  staged: readonly Staging[],
): Pick<Ledger, 'unreadFields'> & Pick<Routing, 'newFields'> {
  const unreadFields = [...new Set([carried, ...staged].flatMap((each) => each.unreadFields))];
  // All of a source's columns are new at its first load, which is no news.
  const newFields = unreadFields
    .slice(carried.unreadFields.length)
    .filter((field) => carried.tallies.some(({ source }) => field.startsWith(`${source}.`)));
  return { unreadFields, newFields };
}
