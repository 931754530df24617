import { groupBy, pack, sum } from '../../collections.ts';
import { widthOf } from '../../define/dataset.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { selectStored } from '../../engines/duckdb/stored-parquet.ts';
import { stagedFolder } from '../../state/ledger.ts';
import type { LedgerFile, StagedRows } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import type { Thresholds } from '../../state/thresholds.ts';
import { THRESHOLDS, thresholdsOf } from '../../state/thresholds.ts';
import { amongFiles, copyToPart, partKey } from './staged-part.ts';

/** A part with fewer live rows than this is small. Merging so many takes about a tenth of a second. */
const SMALL_ROWS = 50_000;
/** Each file in a merged part changes in the ledger, which costs as much as this many rows. */
const ROWS_A_FILE = 50;
/** Few rows can be long ones, so a larger part is never merged. */
const SMALL_BYTES = 4 * 2 ** 20;

const weightOf = (files: readonly StagedRows[]): number => sum(files, ({ rows }) => rows + ROWS_A_FILE);

/** From one source's rows, those for each new part. There are none until it has too many small parts. */
export function chooseMerges(
  staged: readonly StagedRows[],
  { smallParts }: Thresholds = THRESHOLDS,
): StagedRows[][] {
  const parts = [...groupBy(staged, ({ part }) => part).values()];
  const small = parts.filter((files) => !files[0]?.copy && weightOf(files) < SMALL_ROWS);
  if (small.length <= smallParts) return [];
  // Every pack but the last weighs enough not to be small again.
  return pack(small, 2 * SMALL_ROWS, weightOf).flatMap((some) => (some.length > 1 ? [some.flat()] : []));
}

/** The same, without the parts that turn out to be large. They are listed only when a merge is due. */
async function dueMerges(
  { lake, dataset, run }: RunContext,
  staged: readonly StagedRows[],
): Promise<StagedRows[][]> {
  if (chooseMerges(staged, thresholdsOf(run)).length === 0) return [];
  const parts = await lake.store.list(stagedFolder(dataset.name));
  const large = new Set(parts.flatMap(({ key, size }) => (size > SMALL_BYTES ? key : [])));
  return chooseMerges(
    staged.filter(({ part }) => !large.has(part)),
    thresholdsOf(run),
  );
}

/** Keeps the number of parts in step with the rows, and not with the runs. Returns the files whose rows have moved. */
export async function mergeSmallParts(
  context: RunContext,
  files: readonly LedgerFile[],
): Promise<LedgerFile[]> {
  const { lake, dataset } = context;
  const bySource = new Map(dataset.sources.map(({ name }): [string, StagedRows[]] => [name, []]));
  for (const { staged } of files) for (const rows of staged) bySource.get(rows.source)?.push(rows);

  const moved = new Map<number, string>();
  for (const source of dataset.sources) {
    for (const [index, rows] of (await dueMerges(context, bySource.get(source.name) ?? [])).entries()) {
      const key = partKey(context, source, `merged-${index}`);
      const select = await selectStored(lake.store, [...new Set(rows.map(({ part }) => part))]);
      await withSession(async (session) => {
        const path = session.scratchPath();
        await session.run(copyToPart(source, `${select} WHERE ${amongFiles(rows)}`, path));
        await lake.store.upload(path, key);
      }, widthOf(dataset));
      for (const { id } of rows) moved.set(id, key);
    }
  }
  if (moved.size === 0) return [];
  return files
    .filter(({ staged }) => staged.some(({ id }) => moved.has(id)))
    .map((file) => ({
      ...file,
      staged: file.staged.map((rows) => ({ ...rows, part: moved.get(rows.id) ?? rows.part })),
    }));
}
