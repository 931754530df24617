import { groupBy, pack, sum } from '../../collections.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { selectStored } from '../../engines/duckdb/stored-parquet.ts';
import type { LedgerFile, StagedRows } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { amongFiles, copyToPart, partKey } from '../rows/staged-part.ts';

/** A part is small while it has fewer live rows than this. A merge then costs about as much as one statement's fixed cost. */
const SMALL_ROWS = 50_000;
/** Each file in a merged part changes in the ledger, which costs as much as this many rows. */
const ROWS_A_FILE = 50;
const MAX_SMALL_PARTS = 8;

const weightOf = (files: readonly StagedRows[]): number => sum(files, ({ rows }) => rows + ROWS_A_FILE);

/** Merges a source's small parts once it has too many, and leaves the large ones alone. Returns the files whose rows have moved. */
export async function mergeSmallParts(
  context: RunContext,
  files: readonly LedgerFile[],
): Promise<LedgerFile[]> {
  const { lake, dataset } = context;
  const byPart = groupBy(
    files.flatMap(({ staged }) => staged),
    ({ part }) => part,
  );
  const moved = new Map<number, string>();
  for (const source of dataset.sources) {
    const own = [...byPart.values()].map((part) =>
      part.filter((rows) => rows.source === source.name && !rows.copy),
    );
    const small = own.filter((part) => part.length > 0 && weightOf(part) < SMALL_ROWS);
    if (small.length <= MAX_SMALL_PARTS) continue;
    // Every pack but the last weighs enough not to be small again.
    for (const [index, parts] of pack(small, 2 * SMALL_ROWS, weightOf).entries()) {
      if (parts.length === 1) continue;
      const [rows, key] = [parts.flat(), partKey(context, source, `merged-${index}`)];
      const select = await selectStored(lake.store, [...new Set(rows.map(({ part }) => part))]);
      await withSession(async (session) => {
        const path = session.scratchPath();
        await session.run(copyToPart(source, `${select} WHERE ${amongFiles(rows)}`, path));
        await lake.store.upload(path, key);
      });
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
