import { keepsBatchesApart } from '../../define/batch-isolation.ts';
import type { Dataset } from '../../define/dataset.ts';
import { widthOf } from '../../define/dataset.ts';
import { batchedModels, isReference } from '../../define/graph.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { amended, compacted, type FileList, filesIn } from '../../state/file-list.ts';
import { readHead } from '../../state/head.ts';
import { fileListKey, type Ledger, UNPLACED } from '../../state/ledger.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import { inOrderOfPrecedence } from '../../state/ledger-file.ts';
import { lacksTables } from '../../state/published.ts';
import type { RunContext } from '../../state/run.ts';
import { type BatchInput, inputsByBatch } from '../incremental/batch-inputs.ts';
import { baselineOf, beforeTask } from '../incremental/before.ts';
import { readReferences, referenceNames } from '../incremental/references.ts';
import { retiredBatches } from '../incremental/retired-batches.ts';
import { chooseRollups } from '../incremental/rollups.ts';
import { findStale, fingerprintsOf } from '../incremental/stale-batches.ts';
import type { Routing } from '../routing.ts';
import { routing } from '../routing.ts';
import { keySpansBatches } from '../rows/batches.ts';
import { withGraph } from '../task-context.ts';
import { transformTask } from '../transform-task.ts';
import { carryOver } from './carry-over.ts';
import { fileChecks } from './file-checks.ts';
import { mergeSmallParts } from './merge-parts.ts';
import { carriedLedger, type Plan } from './plan.ts';
import { STREAMED_ROWS_IN_LAMBDA, shareOutBatches } from './share-out.ts';
import { type Staging, stagingResult } from './stage.ts';

/**
 * Closes staging: finds the batch of every file's rows, and shares out the batches whose
 * fingerprint changed. That one test covers files added, replaced or removed, a session that
 * arrives or changes season, and a changed model. Returns the number of transform tasks.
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
  const { list, checks } = await joinFiles(context, carried.files, staged);
  const entries = await filesIn(lake.store, list);
  const files = inOrderOfPrecedence(entries);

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
  const fingerprints = fingerprintsOf(dataset, carried, references, inputs, files);

  const head = await readHead(lake.store, dataset.name);
  const recomputeAll =
    run.fullRefresh ||
    run.rebuild.length > 0 ||
    (await lacksTables(context.lake, head, batchedModels(context.dataset)));
  const baseline = recomputeAll ? undefined : await baselineOf(context, head, carried, files);
  const { unfinished } = head;
  const staleBatches = await findStale(context, {
    carried,
    fingerprints,
    references,
    files,
    baseline,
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
  const alone = !(await keepsBatchesApart(dataset));
  const present = staleBatches.filter((batch) => batch in fingerprints);
  const tasks = alone
    ? present.map((batch) => [batch])
    : await shareOutBatches(context, present, inputs, maxTaskRows);
  // With no batch at all, a task without any still gives the tables and rollups their columns.
  if (tasks.length === 0 && dataset.batchColumn && !baseline) tasks.push([]);

  // The task of the unbatched tables comes last, and has the rows that belong to no batch.
  for (const [index, batches] of [...tasks, [UNPLACED]].entries()) {
    const task = {
      batches,
      files: filesFor(
        dataset,
        files,
        batches.flatMap((batch) => inputs.get(batch) ?? []),
      ),
      rollups,
      ...(index < tasks.length
        ? { alone, hasAllBatches: batches.length === Object.keys(fingerprints).length }
        : { retired: retiredBatches(baseline !== undefined, fingerprints, staleBatches) }),
      before: baseline && run.engine !== 'athena' ? beforeTask(dataset, baseline, batches) : undefined,
    };
    await transformTask.write(context, task, index);
  }

  const { unreadFields, newFields } = joinFields(carried, staged);
  const ledger = { ...carried, files: list, fingerprints, mentioned: references.mentioned, unreadFields };
  await routing.write(context, {
    ledger,
    staleBatches,
    newFields,
    checks: [...checks, ...fileChecks(dataset.name, entries)],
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
): Promise<{ list: FileList } & Pick<Routing, 'checks'>> {
  const { lake, dataset, run } = context;
  const joined = amended(
    carried,
    staged.flatMap((each) => each.files),
  );
  const { files, checks } = await carryOver(context, await filesIn(lake.store, joined));
  const known = amended(joined, files);
  const moved = await mergeSmallParts(context, await filesIn(lake.store, known));
  const list = await compacted(lake.store, amended(known, moved), fileListKey(dataset.name, run.id));
  return { list, checks };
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
