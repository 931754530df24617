import type { Source } from '../../define/source.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { identifier, identifiers } from '../../sql.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { thresholdsOf } from '../../state/thresholds.ts';
import { batchName } from '../rows/batches.ts';
import { countRows } from '../rows/candidates.ts';
import { selectStaged } from '../rows/staged-rows.ts';
import { changedFiles } from './before.ts';

/**
 * The batches that a source's changed files make stale without having a row in them: those that hold
 * another row of the same key, which may now be superseded, or be so no longer.
 */
export async function batchesSharingKeys(
  context: RunContext,
  source: Source,
  then: readonly StagedFile[] | undefined,
  now: readonly StagedFile[],
): Promise<string[] | 'all'> {
  const changed = then && changedFiles(then, now);
  if (changed?.length === 0) return [];
  // On Athena, no Lambda reads a whole source at once.
  if (!changed || countRows(changed) > thresholdsOf(context.run).movedRows || context.run.engine === 'athena')
    return 'all';
  const { store } = context.lake;
  const hash = `hash(${identifiers(source.key)})`;
  const select = `
    SELECT DISTINCT ${batchName(identifier(context.dataset.batchColumn ?? ''))} AS batch
    FROM (${await selectStaged(store, source, now)})
    WHERE ${hash} IN (SELECT ${hash} FROM (${await selectStaged(store, source, changed)}))`;
  const rows = await withSession((session) => session.rows<{ batch: string }>(select));
  return rows.map(({ batch }) => batch);
}
