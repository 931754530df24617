import type { Dataset } from '../define/dataset.ts';
import type { Source } from '../define/source.ts';
import type { Engine } from '../engines/engine.ts';
import { identifier, identifiers } from '../sql.ts';
import { identityOf } from './row-status.ts';

/** Among rows with one key, the first in this order wins. */
export function winningOrder({ snapshot, orderBy = [] }: Source): string {
  const columns = [
    ...(snapshot ? ['(_until IS NULL)', '_snapshot'] : []),
    ...orderBy.map(identifier),
    '_precedence',
    '_row',
  ];
  return columns.map((column) => `${column} DESC NULLS LAST`).join(', ');
}

/** A SELECT of the values of `_hash` that occur twice. Sorting them takes half the time of counting, and spills better. */
export const selectRepeated = (hashes: string): string => `
  SELECT DISTINCT _hash FROM (SELECT _hash, lag(_hash) OVER (ORDER BY _hash) AS _previous FROM (${hashes}) AS hashes) AS sorted
  WHERE _hash = _previous`;

/** The condition that the row `candidate` is among those of a table of `_file` and `_row`, joined under its name. */
export const sameRow = (table: string): string =>
  `${table}._file = candidate._file AND ${table}._row = candidate._row`;

export interface Deduplicated {
  /** The table of the rows that are superseded, if there are any. */
  readonly superseded?: string;
  /** Whether no key is given twice, not even in different batches. */
  readonly hasDistinctKeys?: boolean;
}

/** Finds the candidates that are superseded. Where the engine can, only those whose key's hash is given twice are ranked. */
export async function deduplicate(
  dataset: Dataset,
  engine: Engine,
  source: Source,
  candidates: string,
): Promise<Deduplicated> {
  let where = '_hash IS NOT NULL';
  if (engine.hash) {
    const repeated = `_repeated${candidates}`;
    const sql = selectRepeated(`SELECT _hash FROM ${candidates} WHERE ${where}`);
    if ((await engine.create({ name: repeated, sql })) === 0)
      return { hasDistinctKeys: !dataset.independentBatches };
    where = `_hash IN (SELECT _hash FROM ${repeated})`;
  }
  const name = `_superseded${candidates}`;
  const rivals = `PARTITION BY ${identifiers(identityOf(dataset, source))} ORDER BY ${winningOrder(source)}`;
  const sql = `
    SELECT _file, _row
    FROM (SELECT _file, _row, row_number() OVER (${rivals}) AS _place FROM ${candidates} WHERE ${where}) AS ranked
    WHERE _place > 1`;
  return (await engine.create({ name, sql })) > 0 ? { superseded: name } : {};
}
