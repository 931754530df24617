import type { Dataset } from '../../define/dataset.ts';
import { withReaders } from '../../define/inputs.ts';
import { PitwallError } from '../../errors.ts';
import type { Lake } from '../../iceberg/table.ts';
import type { RunSummary } from '../../observe/run-summary.ts';
import { readErasures, writeErasures } from '../../state/erasures.ts';
import { readHead } from '../../state/head.ts';
import { withLease } from '../../state/lease.ts';
import { publishedFiles } from '../../state/ledger.ts';
import { datasetsInUse } from '../../state/published.ts';
import { type Limits, newRun, type RunContext } from '../../state/run.ts';
import { undefinedTables } from '../drop.ts';
import { isPublishing, purgeDataset, purgeLogs } from './purge.ts';
import { type ErasureRequest, type Match, resolveRequest } from './request.ts';

// An erasure is first recorded. A run then takes the rows from the tables, as any run would from then on, and last all
// other copies are removed.

export interface Eraser {
  readonly lake: Lake;
  /** All of the project's. */
  readonly datasets: readonly Dataset[];
  run(dataset: Dataset, options: { readonly limits: Limits }): Promise<RunSummary[]>;
  onProgress?(activity: string): void;
}

const NO_LIMITS: Limits = { maxShrinkPercent: 100, maxInvalidPercent: 100 };

const contextOf = (lake: Lake, dataset: Dataset): RunContext => ({ lake, dataset, run: newRun() });

async function resolved(context: RunContext, request: ErasureRequest): ReturnType<typeof resolveRequest> {
  const {
    lake: { store },
    dataset: { name },
  } = context;
  return resolveRequest(
    context,
    await readErasures(store, name),
    await publishedFiles(store, await readHead(store, name)),
    request,
  );
}

/** The rows that it would erase. It changes nothing. */
export const findErasable = async (lake: Lake, dataset: Dataset, request: ErasureRequest): Promise<Match[]> =>
  (await resolved(contextOf(lake, dataset), request)).matches;

export function recordErasure(
  { lake, onProgress = () => {} }: Eraser,
  dataset: Dataset,
  request: ErasureRequest,
): Promise<void> {
  return withLease(contextOf(lake, dataset), onProgress, async (context) =>
    writeErasures(lake.store, dataset.name, (await resolved(context, request)).erasures),
  );
}

/** Carries out all that is recorded, in the dataset and in those that read it. Returns what it could not reach within the lake. */
export async function finishErasure(eraser: Eraser, dataset: Dataset): Promise<string[]> {
  const { lake, datasets, onProgress = () => {} } = eraser;
  const stopped = (cause: string): PitwallError =>
    new PitwallError(
      `${cause}\nThe erasure is recorded, and not finished. Remove the cause, and run \`pitwall erase ${dataset.name}\`.`,
    );
  const { count } = await readErasures(lake.store, dataset.name);
  const reached = withReaders(datasets, [dataset]);
  const unreached: string[] = [];
  for (const each of reached) {
    const last = (await eraser.run(each, { limits: NO_LIMITS })).at(-1);
    if (last?.status !== 'succeeded') throw stopped(`${each.name} failed. ${last?.error}`);
    const behind = last.deliveries.find(({ sink, error }) => error && sink.startsWith('sinks/'));
    if (behind) throw stopped(`${behind.sink} could not be written. ${behind.error}`);
  }
  // Readers first, since they may need the old snapshots of what they read.
  for (const each of reached.toReversed()) {
    onProgress(`Removing old copies in ${each.name}`);
    await withLease(contextOf(lake, each), onProgress, async (context) => {
      if (await isPublishing(lake, each)) throw stopped(`A run of ${each.name} stopped while publishing.`);
      unreached.push(...(await purgeDataset(context)));
    });
  }

  // Every dataset writes the operations tables. Their leases are always taken in one order.
  const writers = [...new Set([...reached, ...(await datasetsInUse(lake, datasets))])].sort((a, b) =>
    a.name < b.name ? -1 : 1,
  );
  async function withAllLeases([first, ...others]: readonly Dataset[]): Promise<void> {
    if (first) return withLease(contextOf(lake, first), onProgress, () => withAllLeases(others));
    onProgress('Removing samples and messages');
    unreached.push(...(await purgeLogs(lake, reached)));
    const erasures = await readErasures(lake.store, dataset.name);
    if (erasures.count === count)
      await writeErasures(lake.store, dataset.name, { ...erasures, paths: [], isUnfinished: false });
  }
  await withAllLeases(writers);
  return [...unreached, ...(await leftovers(eraser, reached))];
}

async function leftovers({ lake, datasets }: Eraser, reached: readonly Dataset[]): Promise<string[]> {
  const databases = reached.flatMap(({ models }) => models.map(({ database }) => `${database.name}.`));
  const tables = (await undefinedTables(lake, datasets)).filter(({ name }) =>
    databases.some((each) => name.startsWith(each)),
  );
  const found = tables.map(
    ({ name }) => `${name}, which no definition has: \`pitwall drop ${name}\` removes it`,
  );
  for (const { name } of reached) {
    for (const { path, staged } of await publishedFiles(lake.store, await readHead(lake.store, name)))
      if (staged.some(({ source }) => !source))
        found.push(`the stored rows of ${name}/${path}, which no source takes: erase them with --file`);
  }
  return found;
}
