import type { Dataset } from '../define/dataset.ts';
import { isHidden, replacedPer, type Source } from '../define/source.ts';
import { identifier, identifiers } from '../sql.ts';
import { winningOrder } from './deduplicate.ts';
import { identityOf } from './row-status.ts';

/**
 * A SELECT of every version of each key, with `_valid_from` and `_valid_to`: a slowly changing dimension of
 * type 2. Each row is a key's state from one moment until the next, and equal states in a row are one version.
 */
export function selectHistory(dataset: Dataset, source: Source, candidates: string): string {
  const { snapshot, orderBy = [] } = source;
  const key = identifiers(identityOf(dataset, source));
  const moment = snapshot ? ['_snapshot'] : orderBy.map(identifier);
  const inOrder = `PARTITION BY ${key} ORDER BY ${moment.map((column) => `${column} NULLS FIRST`).join(', ')}`;
  const [since, until] = snapshot
    ? ['_since', replacedPer(source) ? `least(_until, lead(_since) OVER (${inOrder}))` : '_until']
    : [moment[0], `lead(${moment[0]}) OVER (${inOrder})`];
  // Derived columns follow from the others, and may follow from the time of the change alone.
  const compared = Object.keys(source.columns).filter((name) => !orderBy.includes(name) && !isHidden(name));
  const differences = [
    ...['_deletes', ...compared.map(identifier)].map(
      (column) => `lag(${column}) OVER (${inOrder}) IS DISTINCT FROM ${column}`,
    ),
    ...(snapshot ? [`lag(_snapshot) OVER (${inOrder}) < _before`] : []),
  ];
  const version = `PARTITION BY ${key}, _version ORDER BY ${moment.map((column) => `${column} DESC NULLS LAST`).join(', ')}`;
  return `
    SELECT * FROM (
      WITH states AS (
        SELECT * FROM (
          SELECT *, row_number() OVER (PARTITION BY ${key}, ${moment.join(', ')} ORDER BY ${winningOrder(source)}) AS _place
          FROM ${candidates} WHERE _hash IS NOT NULL
        ) AS ranked
        WHERE _place = 1
      ),
      compared AS (
        SELECT *, ${until} AS _ends, CASE WHEN ${differences.join(' OR ')} THEN 1 ELSE 0 END AS _is_new FROM states
      ),
      numbered AS (SELECT *, sum(_is_new) OVER (${inOrder}) AS _version FROM compared)
      SELECT *, ${since} AS _valid_from, first_value(_ends) OVER (${version}) AS _valid_to FROM numbered
    ) AS versions
    WHERE _is_new = 1 AND NOT _deletes`;
}
