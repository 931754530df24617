import { compareText, pack } from '../../collections.ts';
import { rollupsOf } from '../../define/graph.ts';
import { digest } from '../../digest.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import type { CheckResult } from '../../observe/check-result.ts';
import { amended, compacted, type FileList, filesIn } from '../../state/file-list.ts';
import { readHead } from '../../state/head.ts';
import { fileListKey, type Ledger, UNPLACED } from '../../state/ledger.ts';
import { inOrderOfPrecedence } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { stepOutput } from '../../state/step-output.ts';
import { type BatchInput, inputsByBatch, rowsIn } from '../incremental/batch-inputs.ts';
import { batchesMentioning } from '../incremental/dependencies.ts';
import { type References, readReferences, referenceNames } from '../incremental/references.ts';
import type { TransformTask } from '../rows/classify.ts';
import { withGraph } from '../task-context.ts';
import { carryOver } from './carry-over.ts';
import { mergeSmallParts } from './merge-parts.ts';
import { carriedLedger, type Plan } from './plan.ts';
import { type Staging, stagingResult } from './stage.ts';

/** Small batches are transformed together, up to this many staged rows, to share each query's fixed cost. */
const TASK_ROWS = 500_000;

export interface Routing {
  /** The ledger to publish, still with the old tallies and rollups. */
  readonly ledger: Ledger;
  readonly staleBatches: readonly string[];
  readonly newFields: readonly string[];
  /** On the rows that were carried over a change of staging. */
  readonly checks: readonly CheckResult[];
}

export const transformTask = stepOutput<TransformTask>('transform-task');
export const routing = stepOutput<Routing>('routing');

/**
 * Closes staging: finds the batch of every file's rows, and shares out the batches whose
 * fingerprint changed. That one test covers files added, replaced or removed, a session that
 * arrives or changes season, and a changed model. Returns the number of transform tasks.
 */
export async function route(given: RunContext, plan: Plan): Promise<number> {
  const context = await withGraph(given);
  const { lake, dataset } = context;
  const carried = await carriedLedger.read(context);
  const staged = await stagingResult.readAll(context, plan.stagingTasks);
  const { list, checks } = await joinFiles(context, carried.files, staged);

  const files = inOrderOfPrecedence(await filesIn(lake.store, list));
  const whole = referenceNames(dataset);
  const shared = files.filter(({ source }) => whole.has(source));
  const references = await withSession((session) => readReferences(context, session, shared));
  const inputs = inputsByBatch(
    files.filter(({ source }) => !whole.has(source)),
    references,
  );
  const fingerprints = fingerprintsOf(carried, references, inputs);
  const staleBatches = await findStale(context, carried, fingerprints, references);

  // With no batch at all, a task without any still gives the rollups their columns.
  const lacksRollups =
    Object.keys(fingerprints).length + staleBatches.length === 0 && rollupsOf(dataset).length > 0;
  const tasks = lacksRollups
    ? [[]]
    : pack(staleBatches, TASK_ROWS, (batch) => rowsIn(inputs.get(batch) ?? []));
  // The spanning step's task comes last, and has the rows that belong to no batch.
  for (const [index, batches] of [...tasks, [UNPLACED]].entries()) {
    const used = new Set(batches.flatMap((batch) => inputs.get(batch) ?? []).map((input) => input.file));
    const needed = [...shared, ...files.filter((file) => used.has(file))];
    await transformTask.write(context, { batches, files: needed }, index);
  }

  const { unreadFields, newFields } = joinFields(carried, staged);
  const ledger = { ...carried, files: list, fingerprints, mentioned: references.mentioned, unreadFields };
  await routing.write(context, { ledger, staleBatches, newFields, checks });
  return tasks.length;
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

function fingerprintsOf(
  { modelVersion }: Ledger,
  { shared, calendar }: References,
  inputs: ReadonlyMap<string, readonly BatchInput[]>,
): Ledger['fingerprints'] {
  const batches = [...new Set([...calendar.keys(), ...inputs.keys()])].filter((batch) => batch !== UNPLACED);
  return Object.fromEntries(
    batches.map((batch) => {
      const files = (inputs.get(batch) ?? []).map(({ file, keys }) => [file.id, keys]);
      return [batch, digest(JSON.stringify([modelVersion, shared, calendar.get(batch), files]))];
    }),
  );
}

async function findStale(
  { lake, dataset, run }: RunContext,
  carried: Ledger,
  fingerprints: Ledger['fingerprints'],
  { mentioned }: References,
): Promise<string[]> {
  const { unfinished } = await readHead(lake.store, dataset.name);
  const changed = Object.keys({ ...carried.fingerprints, ...fingerprints }).filter(
    (batch) => run.fullRefresh || fingerprints[batch] !== carried.fingerprints[batch],
  );
  return [...new Set([...changed, ...batchesMentioning(carried, mentioned), ...unfinished])]
    .filter((batch) => batch !== UNPLACED)
    .sort(compareText);
}
