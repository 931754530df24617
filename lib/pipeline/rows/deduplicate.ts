import type { Dataset } from '../../define/dataset.ts';
import type { Source } from '../../define/source.ts';
import type { Workspace } from '../../engines/engine.ts';
import { identifier, identifiers } from '../../sql.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { keySpansBatches } from './batches.ts';
import type { Selection } from './candidates.ts';
import { countRows, loadCandidates } from './candidates.ts';
import { identityOf } from './row-status.ts';

/** Among rows with one key, the first in this order wins. */
export function winningOrder({ snapshot, orderBy = [] }: Source): string {
  const columns = [...(snapshot ? ['_snapshot'] : []), ...orderBy.map(identifier), '_precedence', '_row'];
  return columns.map((column) => `${column} DESC NULLS LAST`).join(', ');
}

/**
 * A SELECT of the candidates that are superseded: `_file`, `_row`, `_batch`, and the `_winner`'s file. Counting
 * hashes finds the keys that are given twice, so that only their rows are sorted. If `suspects` has a row of
 * each such key, no other is counted.
 */
function selectSuperseded(dataset: Dataset, source: Source, candidates: string, suspects?: string): string {
  const rivals = `PARTITION BY ${identifiers(identityOf(dataset, source))} ORDER BY ${winningOrder(source)}`;
  return `
    SELECT _file, _row, _batch, _winner
    FROM (
      SELECT _file, _row, _batch, row_number() OVER (${rivals}) AS _place, first_value(_file) OVER (${rivals}) AS _winner
      FROM ${candidates}
      WHERE _hash IN (
        SELECT _hash FROM ${candidates}
        WHERE ${suspects ? `_hash IN (SELECT _hash FROM ${suspects})` : '_hash IS NOT NULL'}
        GROUP BY _hash HAVING count(*) > 1)
    ) AS ranked
    WHERE _place > 1`;
}

/** The condition that the row `candidate` is among those of the table of superseded ones, joined under its name. */
export const sameRow = (superseded: string): string =>
  `${superseded}._file = candidate._file AND ${superseded}._row = candidate._row`;

/** Looking only at suspects pays while they are at most this share of the rows. */
const MAX_SUSPECT_SHARE = 1 / 4;

/**
 * Loads the rows as `candidates`, and returns the name of a table of the superseded ones, if any is.
 * `suspects` are files that between them have every key that is given twice.
 */
export async function deduplicate(
  context: RunContext,
  workspace: Workspace,
  candidates: string,
  selection: Selection,
  suspects?: readonly StagedFile[],
): Promise<string | undefined> {
  const { dataset } = context;
  const { source, files } = selection;
  const rivals = keySpansBatches(dataset, source) ? { source, files } : selection;
  await loadCandidates(context, workspace, candidates, rivals);
  if (source.key.length === 0 || files.length === 0 || suspects?.length === 0) return undefined;

  const few =
    suspects && countRows(suspects) <= MAX_SUSPECT_SHARE * countRows(files)
      ? `_suspect${candidates}`
      : undefined;
  if (few && suspects) await loadCandidates(context, workspace, few, { ...rivals, files: suspects });
  const name = `_superseded${candidates}`;
  const rows = await workspace.engine.create({
    name,
    sql: selectSuperseded(dataset, source, candidates, few),
  });
  return rows > 0 ? name : undefined;
}
