import type { Dataset } from '../../define/dataset.ts';
import type { Source } from '../../define/source.ts';
import type { Workspace } from '../../engines/engine.ts';
import { identifier, identifiers } from '../../sql.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import type { TaskContext } from '../task-context.ts';
import { keySpansBatches } from './batches.ts';
import type { Selection } from './candidates.ts';
import { countRows, isLarge, loadCandidates } from './candidates.ts';
import { areDenseAndDistinct } from './dense-keys.ts';
import { identityOf, searchedKey } from './row-status.ts';

/** Among rows with one key, the first in this order wins. */
export function winningOrder({ snapshot, orderBy = [] }: Source): string {
  const columns = [...(snapshot ? ['_snapshot'] : []), ...orderBy.map(identifier), '_precedence', '_row'];
  return columns.map((column) => `${column} DESC NULLS LAST`).join(', ');
}

/** A SELECT of the values of `_hash` that occur twice. Sorting them takes half the time of counting, and spills better. */
export const selectRepeated = (hashes: string): string => `
  SELECT DISTINCT _hash FROM (SELECT _hash, lag(_hash) OVER (ORDER BY _hash) AS _previous FROM (${hashes}) AS hashes) AS sorted
  WHERE _hash = _previous`;

/** A SELECT of the candidates that are superseded: `_file`, `_row`, `_batch`, and the `_winner`'s file. */
function selectSuperseded(dataset: Dataset, source: Source, candidates: string, where: string): string {
  const rivals = `PARTITION BY ${identifiers(identityOf(dataset, source))} ORDER BY ${winningOrder(source)}`;
  return `
    SELECT _file, _row, _batch, _winner
    FROM (
      SELECT _file, _row, _batch, row_number() OVER (${rivals}) AS _place, first_value(_file) OVER (${rivals}) AS _winner
      FROM ${candidates} WHERE ${where}
    ) AS ranked
    WHERE _place > 1`;
}

/** The condition that the row `candidate` is among those of the table of superseded ones, joined under its name. */
export const sameRow = (superseded: string): string =>
  `${superseded}._file = candidate._file AND ${superseded}._row = candidate._row`;

/** Looking only at suspects pays while they are at most this share of the rows. */
const MAX_SUSPECT_SHARE = 1 / 4;

export interface Deduplicated {
  /** The table of the rows that are superseded, if there are any. */
  readonly superseded?: string;
  /** Whether all rows were searched, and no key is given twice, not even in different batches. */
  readonly hasDistinctKeys?: boolean;
}

/**
 * Loads the rows as `candidates`, and finds those that are superseded. Where the engine can, hashes first find the
 * keys that are given twice, so that only their rows are ranked. `suspects` are files that have all such keys.
 */
export async function deduplicate(
  context: TaskContext,
  workspace: Workspace,
  candidates: string,
  selection: Selection,
  suspects?: readonly StagedFile[],
): Promise<Deduplicated> {
  const { dataset } = context;
  const { engine, session } = workspace;
  const { source, files } = selection;
  const rivals = keySpansBatches(dataset, source) ? { source, files } : selection;
  await loadCandidates(context, workspace, candidates, rivals);
  if (source.key.length === 0 || files.length === 0 || suspects?.length === 0) return {};

  let where = '_hash IS NOT NULL';
  if (engine.hash) {
    const areFew = suspects && countRows(suspects) <= MAX_SUSPECT_SHARE * countRows(files);
    if (areFew) {
      await loadCandidates(context, workspace, `_suspect${candidates}`, { ...rivals, files: suspects });
      // By the key's own column DuckDB can skip the row groups that have no suspect.
      const columns = [
        ...source.key.slice(0, 1).filter((name) => source.required.includes(name)),
        '_hash',
      ].map(identifier);
      where = columns
        .map((column) => `${column} IN (SELECT ${column} FROM _suspect${candidates})`)
        .join(' AND ');
    }
    const name = `_repeated${candidates}`;
    const sql = selectRepeated(`SELECT _hash FROM ${candidates} WHERE ${where}`);
    const areDistinct =
      (!areFew &&
        isLarge(context.run, rivals) &&
        (await areDenseAndDistinct(session, candidates, searchedKey(dataset, source), where))) ||
      (await engine.create({ name, sql })) === 0;
    if (areDistinct) return { hasDistinctKeys: !areFew && !dataset.independentBatches };
    where = `_hash IN (SELECT _hash FROM ${name})`;
  }
  const name = `_superseded${candidates}`;
  const rows = await engine.create({ name, sql: selectSuperseded(dataset, source, candidates, where) });
  return rows > 0 ? { superseded: name } : {};
}
