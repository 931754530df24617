import { isDeepStrictEqual } from 'node:util';
import { isIgnored, namedKind } from '../../bronze/recognise.ts';
import { withoutTableFolders } from '../../bronze/table-folders.ts';
import { groupBy, pack, sum } from '../../collections.ts';
import { type Dataset, needsNoFiles } from '../../define/dataset.ts';
import { mayBeManifest } from '../../sources/awaited-files.ts';
import { remainsOf, seemingToExpire } from '../../sources/removed-files.ts';
import type { FileToStage } from '../../sources/staging/file-to-stage.ts';
import { withoutSources } from '../../sources/staging/restage.ts';
import { mendLedger } from '../../state/damage.ts';
import { readErasures } from '../../state/erasures.ts';
import { amended, type FileList, filesIn } from '../../state/file-list.ts';
import { type Head, readHead } from '../../state/head.ts';
import { bronzeFolder } from '../../state/lake.ts';
import { type Ledger, readLedger } from '../../state/ledger.ts';
import type { LedgerFile } from '../../state/ledger-file.ts';
import { pinInputs } from '../../state/pins.ts';
import { lacksTables } from '../../state/published.ts';
import { recover } from '../../state/recovery.ts';
import type { RunContext } from '../../state/run.ts';
import { stepOutput } from '../../state/step-output.ts';
import type { ObjectStore, StoredObject } from '../../storage/object-store.ts';
import { checkedByClock, refreshTimes } from '../routing/clock.ts';
import { lacksOriginals, modelVersion, stagingVersion } from '../routing/versions.ts';

/** Small staging tasks share a run out better, and large ones keep their number within what an execution allows. */
const TASKS = { wanted: 16, minBytes: 48 * 2 ** 20, maxBytes: 128 * 2 ** 20 };
/** What handling a file costs, in the same measure. */
const BYTES_A_FILE = 16 * 2 ** 10;
/** Packed files are worth a task sooner, since they hold about this many times their size. */
const [PACKED, PACKED_RATIO] = [/\.(gz|zst|bz2|zip)$/i, 10];

export interface Plan {
  readonly hasWork: boolean;
  readonly stagingTasks: number;
  readonly filesToStage: number;
  readonly removedFiles: number;
  readonly ignoredFiles: number;
  /** The sources that lose the rows of their oldest files. */
  readonly expiring?: readonly string[];
}

export const stagingTask = stepOutput<readonly FileToStage[]>('staging-task');
/** The ledger without the files that are gone or about to be staged. */
export const carriedLedger = stepOutput<Ledger>('carried-ledger');

/** Compares bronze with the ledger, and shares out the files that are new or changed. */
export async function plan(context: RunContext): Promise<Plan> {
  const head = await readHead(context.lake.store, context.dataset.name);
  await recover(context, head);
  if (context.run.fullRefresh) await mendLedger(context, head);
  const { toStage, carried, ...outcome } = await compare(context, head);
  const tasks = shareOut(context.dataset, toStage);
  const hasWork =
    outcome.hasWork ||
    (await isDue(context, head, carried)) ||
    (await lacksTables(context.lake, head, context.dataset.models));
  if (hasWork) await carriedLedger.write(context, carried);
  await Promise.all(tasks.map((files, index) => stagingTask.write(context, files, index)));
  return { ...outcome, hasWork, stagingTasks: tasks.length, filesToStage: toStage.length };
}

function shareOut(dataset: Dataset, files: readonly FileToStage[]): FileToStage[][] {
  const weightOf = ({ size }: FileToStage): number => size + BYTES_A_FILE;
  const weight = sum(files, weightOf);
  const unpacked = weight + sum(files, ({ path, size }) => (PACKED.test(path) ? PACKED_RATIO * size : 0));
  const least = (TASKS.minBytes * weight) / (unpacked || 1);
  const bytes = Math.min(Math.max(weight / TASKS.wanted, least), TASKS.maxBytes);
  // A task pays for each source that it meets, so files of a kind go together.
  return pack(byKind(dataset, files).flat(), bytes, weightOf);
}

/** Files grouped by the source that their paths suggest. */
export const byKind = (dataset: Dataset, files: readonly FileToStage[]): FileToStage[][] => [
  ...groupBy(files, ({ path }) => namedKind(path, dataset)).values(),
];

/** Whether a table is to be refreshed, or a check reads the clock. */
async function isDue({ dataset, run }: RunContext, head: Head, { refreshed = {} }: Ledger): Promise<boolean> {
  if (!head.ledger) return false;
  return Object.values(refreshed).includes(run.startedAt) || (await checkedByClock(dataset)).length > 0;
}

/** Whether a look should start a run: one would find something to do, or may find a source late. */
export async function needsRun(context: RunContext): Promise<boolean> {
  const head = await readHead(context.lake.store, context.dataset.name);
  if (head.ledger && context.dataset.sources.some(({ freshness }) => freshness)) return true;
  const { hasWork, carried } = await compare(context, head);
  return hasWork || isDue(context, head, carried);
}

/** Whether bronze, an input or the definition has changed. */
export async function hasNews(context: RunContext): Promise<boolean> {
  return (await compare(context, await readHead(context.lake.store, context.dataset.name))).hasWork;
}

async function compare(
  { lake, dataset, run }: RunContext,
  head: Head,
): Promise<Omit<Plan, 'stagingTasks' | 'filesToStage'> & { toStage: FileToStage[]; carried: Ledger }> {
  const folder = bronzeFolder(dataset.name);
  // It goes on while the ledger is read, and a failure is thrown in its turn.
  const listing = lake.store.list(folder);
  listing.catch(() => {});
  const ledger = await readLedger(lake.store, head);
  const staging = stagingVersion(dataset);
  const versions = { stagingVersion: staging, modelVersion: modelVersion(dataset, staging) };
  const partsFit = ledger.stagingVersion === versions.stagingVersion;
  const again = run.fullRefresh || !partsFit;
  const list = partsFit ? ledger.files : await withoutAnySources(lake.store, ledger);
  const files = await filesIn(lake.store, list);
  const places = new Map<string, number>();
  for (let place = 0; place < files.length; place++) places.set((files[place] as LedgerFile).path, place);
  const isListed = new Uint8Array(files.length);

  const toStage: FileToStage[] = [];
  const dropped: string[] = [];
  let ignoredFiles = 0;
  const pathOf = ({ key }: StoredObject): string => key.slice(folder.length + 1);
  for (const object of withoutTableFolders(await listing, pathOf)) {
    const path = pathOf(object);
    const place = places.get(path);
    const file = place === undefined ? undefined : files[place];
    if (place !== undefined) isListed[place] = 1;
    const reread = file?.held ? run.readmit : again;
    if (file?.version === object.version && !reread) continue;
    if (isIgnored(path, dataset) && !mayBeManifest(dataset, path)) {
      ignoredFiles++;
      if (file && !hasOnlyParsedRows(file, run.readmit)) dropped.push(path);
    } else {
      if (file) dropped.push(path);
      const previous = file?.held && reread ? readmitted(file) : file;
      // Spelled out, since Node 20 is slow to add fields to a spread object and this runs for each file.
      const { key, size, version, modifiedAt } = object;
      toStage.push({
        key,
        size,
        version,
        modifiedAt,
        id: ledger.nextFileId + toStage.length,
        path,
        previous,
        again: reread,
      });
    }
  }

  const unlisted = files.filter((file, place) => !isListed[place] && (!file.held?.removed || run.readmit));
  const remains = unlisted.map((file) => remainsOf(dataset, file));
  const removed = unlisted.filter((_, at) => !remains[at]);
  const expired = remains.flatMap((file, at) => (file && file !== unlisted[at] ? file : []));
  const pins = await pinInputs(lake, dataset);
  const hasNewInputs = !isDeepStrictEqual(pins, ledger.pins ?? {});
  const isErasing = (await readErasures(lake.store, dataset.name)).count !== (ledger.erasures ?? 0);
  const outdated =
    run.rebuild.length > 0 ||
    (head.ledger ? again || ledger.modelVersion !== versions.modelVersion : needsNoFiles(dataset));
  return {
    hasWork:
      toStage.length + removed.length + expired.length > 0 ||
      head.unfinished.length > 0 ||
      outdated ||
      hasNewInputs ||
      isErasing,
    removedFiles: removed.length,
    ignoredFiles,
    expiring: seemingToExpire(dataset, files, removed),
    toStage,
    carried: {
      ...ledger,
      ...versions,
      pins,
      refreshed: refreshTimes(dataset, ledger, run.startedAt),
      nextFileId: ledger.nextFileId + toStage.length,
      files: amended(list, expired, [...dropped, ...removed.map(({ path }) => path)]),
    },
  };
}

/** Most files are then staged again, and the others' rows are carried over. */
async function withoutAnySources(store: ObjectStore, { files, stagingVersion }: Ledger): Promise<FileList> {
  const strays = (await filesIn(store, files)).map((file) =>
    withoutSources(file, lacksOriginals(stagingVersion)),
  );
  return amended(files, strays);
}

const hasOnlyParsedRows = ({ held, rejected, staged }: LedgerFile, readmit: boolean): boolean =>
  staged.length > 0 && (held ? !readmit : rejected !== undefined);

function readmitted({ held, ...file }: LedgerFile): LedgerFile {
  return { ...file, landedAt: held?.landedAt ?? file.landedAt };
}
