import { batchColumnOf } from '../../define/dataset.ts';
import type { Source } from '../../define/source.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { batchName } from '../../sources/batches.ts';
import { countRows } from '../../sources/candidates.ts';
import type { FileChanges } from '../../sources/source-task.ts';
import { selectStaged } from '../../sources/staged-rows.ts';
import { identifier, identifiers, unionOf } from '../../sql.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { thresholdsOf } from '../../state/thresholds.ts';

/**
 * The batches that a source's changed files make stale without having a row in them: those that hold
 * another row of the same key, which may now be superseded, or be so no longer.
 */
export async function batchesSharingKeys(
  context: RunContext,
  source: Source,
  changes: FileChanges | undefined,
  now: readonly StagedFile[],
): Promise<string[] | 'all'> {
  if (!changes) return 'all';
  const isNew = new Set(changes.come);
  const sides = [now.filter(({ id }) => isNew.has(id)), changes.gone].filter((files) => files.length > 0);
  if (sides.length === 0) return [];
  // On Athena, no Lambda reads a whole source at once.
  if (countRows(sides.flat()) > thresholdsOf(context.run).movedRows || context.run.engine === 'athena')
    return 'all';
  const { store } = context.lake;
  const hash = `hash(${identifiers(source.key)})`;
  const changed = await Promise.all(sides.map((files) => selectStaged(store, source, files)));
  const select = `
    SELECT DISTINCT ${batchName(identifier(batchColumnOf(context.dataset)))} AS batch
    FROM (${await selectStaged(store, source, now)})
    WHERE ${hash} IN (SELECT ${hash} FROM (${unionOf(changed)}))`;
  const rows = await withSession((session) => session.rows<{ batch: string }>(select));
  return rows.map(({ batch }) => batch);
}
