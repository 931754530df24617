import { withSession } from '../../engines/duckdb/session.ts';
import { selectStored, storeSelect } from '../../engines/duckdb/stored-parquet.ts';
import { literal } from '../../sql.ts';
import { stagedFolder } from '../../state/ledger.ts';
import type { LedgerFile } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { referenceNames } from '../incremental/references.ts';

/**
 * Every run reads the reference sources whole, so each is kept in one part, however many runs it
 * came in. Returns the files whose rows have moved.
 */
export async function mergeReferenceParts(
  { lake, dataset, run }: RunContext,
  files: readonly LedgerFile[],
): Promise<readonly LedgerFile[]> {
  const merged = new Map<string, string>();
  const names = referenceNames(dataset);
  const holders = files.filter(({ staged }) => staged.some(({ source }) => names.has(source)));
  for (const name of names) {
    const own = holders.flatMap((file) => file.staged.filter(({ source }) => source === name));
    const parts = [...new Set(own.map(({ part }) => part))];
    if (parts.length < 2) continue;
    const ids = `SELECT unnest(CAST(${literal(JSON.stringify(own.map(({ id }) => id)))} AS BIGINT[]))`;
    const part = `${stagedFolder(dataset.name)}/${name}/${run.id}.parquet`;
    const rows = `${await selectStored(lake.store, parts)} WHERE _file IN (${ids})`;
    await withSession((session) => storeSelect(session, lake.store, rows, part));
    merged.set(name, part);
  }
  return holders
    .filter(({ staged }) => staged.some(({ source }) => merged.has(source)))
    .map((file) => ({
      ...file,
      staged: file.staged.map((rows) => ({ ...rows, part: merged.get(rows.source) ?? rows.part })),
    }));
}
