import { compareText, pack } from '../collections.ts';
import { rollupsOf } from '../datasets/graph.ts';
import { digest } from '../digest.ts';
import { withSession } from '../engines/duckdb/session.ts';
import { type Feed, feedsByBatch, rowsIn } from './feeds.ts';
import { amended, compacted, type FileList, filesIn } from './file-list.ts';
import { readHead } from './head.ts';
import { fileListKey, type Ledger, UNPLACED } from './ledger.ts';
import { inOrderOfPrecedence } from './ledger-file.ts';
import { batchesMentioning } from './mentions.ts';
import { carriedLedger, type Plan } from './plan.ts';
import { mergeReferenceParts, type References, readReferences, referenceNames } from './references.ts';
import { handover, type RunContext } from './run.ts';
import { type Staging, stagingResult } from './stage.ts';
import type { TransformTask } from './triage.ts';

/** Small batches are transformed together, up to this many staged rows, to share each query's fixed cost. */
const TASK_ROWS = 500_000;

export interface Routing {
  /** The ledger to publish, still with the old tallies and rollups. */
  readonly ledger: Ledger;
  readonly staleBatches: readonly string[];
  readonly newFields: readonly string[];
}

export const transformTask = handover<TransformTask>('transform-task');
export const routing = handover<Routing>('routing');

/**
 * Closes staging: finds the batch of every file's rows, and shares out the batches whose
 * fingerprint changed. That one test covers files added, replaced or removed, a session that
 * arrives or changes season, and a changed model. Returns the number of transform tasks.
 */
export async function route(context: RunContext, plan: Plan): Promise<number> {
  const { lake, dataset } = context;
  const carried = await carriedLedger.read(context);
  const staged = await stagingResult.readAll(context, plan.stagingTasks);
  const list = await joinFiles(context, carried.files, staged);

  const files = inOrderOfPrecedence(await filesIn(lake.store, list));
  const whole = referenceNames(dataset);
  const shared = files.filter(({ source }) => whole.has(source));
  const references = await withSession((session) => readReferences(context, session, shared));
  const feeds = feedsByBatch(
    files.filter(({ source }) => !whole.has(source)),
    references,
  );
  const fingerprints = fingerprintsOf(carried, references, feeds);
  const staleBatches = await findStale(context, carried, fingerprints, references);

  // With no batch at all, a task without any still gives the rollups their columns.
  const lacksRollups =
    Object.keys(fingerprints).length + staleBatches.length === 0 && rollupsOf(dataset).length > 0;
  const tasks = lacksRollups
    ? [[]]
    : pack(staleBatches, TASK_ROWS, (batch) => rowsIn(feeds.get(batch) ?? []));
  // The spanning step's task comes last, and has the rows that belong to no batch.
  for (const [index, batches] of [...tasks, [UNPLACED]].entries()) {
    const feeding = new Set(batches.flatMap((batch) => feeds.get(batch) ?? []).map((feed) => feed.file));
    const needed = [...shared, ...files.filter((file) => feeding.has(file))];
    await transformTask.write(context, { batches, files: needed }, index);
  }

  const { unreadFields, newFields } = joinFields(carried, staged);
  const ledger = { ...carried, files: list, fingerprints, mentioned: references.mentioned, unreadFields };
  await routing.write(context, { ledger, staleBatches, newFields });
  return tasks.length;
}

async function joinFiles(
  context: RunContext,
  carried: FileList,
  staged: readonly Staging[],
): Promise<FileList> {
  const { lake, dataset, run } = context;
  const known = amended(
    carried,
    staged.flatMap((each) => each.files),
  );
  const moved = await mergeReferenceParts(context, await filesIn(lake.store, known));
  return compacted(lake.store, amended(known, moved), fileListKey(dataset.name, run.id));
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
  feeds: ReadonlyMap<string, readonly Feed[]>,
): Ledger['fingerprints'] {
  const batches = [...new Set([...calendar.keys(), ...feeds.keys()])].filter((batch) => batch !== UNPLACED);
  return Object.fromEntries(
    batches.map((batch) => {
      const inputs = (feeds.get(batch) ?? []).map(({ file, ways }) => [file.id, ways]);
      return [batch, digest(JSON.stringify([modelVersion, shared, calendar.get(batch), inputs]))];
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
