import { sum } from '../../collections.ts';
import type { Field } from '../../iceberg/schema.ts';
import { identifier } from '../../sql.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { type QueryResult, resultOf } from './query.ts';
import { withSession } from './session.ts';
import { type FileToRead, selectFiles } from './table-reader.ts';
import { sqlType } from './types.ts';

/** A changed row is given twice: as it was, and as it is. */
export type Change = 'added' | 'changed_from' | 'changed_to' | 'removed';

/** The column that holds a row's `Change`. */
export const CHANGE = '_change';

export interface Side {
  readonly fields: readonly Field[];
  readonly files: readonly FileToRead[];
}

export interface RowChanges {
  readonly added: number;
  readonly changed: number;
  readonly removed: number;
  /** `_change` and the columns of both sides, in the order of the key. */
  readonly rows: QueryResult;
}

/**
 * How one set of rows became another, with up to `limit` rows for each kind of change. Equal rows cancel
 * out one for one. Of the rest, two that share the key are a changed row; without a key, none do.
 */
export async function rowChanges(
  store: ObjectStore,
  [earlier, later]: readonly [Side, Side],
  key: readonly string[],
  limit: number,
): Promise<RowChanges> {
  const names = [...new Set([...later.fields, ...earlier.fields].map(({ name }) => name))];
  const columns = [CHANGE, ...names];
  if (earlier.files.length + later.files.length === 0) {
    return { added: 0, changed: 0, removed: 0, rows: { columns, rows: [] } };
  }
  // Columns go by position, so that no name of a user's can meet one of ours.
  const cells = names.map((_, index) => `c${index}`).join(', ');
  const keyCells = key.map((name) => `c${names.indexOf(name)}`);
  const order = [...new Set([...keyCells, ...cells.split(', ')])].join(', ');
  const side = async (own: Side, other: Side, sign: number): Promise<string> => `
    SELECT ${names.map((name, index) => `${comparable(name, own, other)} AS c${index}`).join(', ')}, ${sign} AS sign
    FROM (${await selectFiles(store, own.fields, own.files)})`;
  const both = `${await side(earlier, later, -1)} UNION ALL ${await side(later, earlier, 1)}`;
  // A table that is new, or now empty, has nothing to match and need not be held in memory.
  const isOneSided = earlier.files.length === 0 || later.files.length === 0;
  const unmatched = `
    SELECT ${cells}, sign(sum(sign)) AS sign, unnest(range(CAST(abs(sum(sign)) AS BIGINT)))
    FROM (${both}) GROUP BY ${cells} HAVING sum(sign) <> 0`;
  const isPaired = isOneSided || key.length === 0 ? 'false' : hasCounterpart(keyCells.join(', '), cells);

  return withSession(async (session) => {
    await session.run(`
      CREATE ${isOneSided ? 'VIEW' : 'TABLE'} changes AS
      SELECT CASE WHEN ${isPaired} THEN if(sign < 0, 'changed_from', 'changed_to')
        ELSE if(sign < 0, 'removed', 'added') END AS change, ${cells}
      FROM (${isOneSided ? both : unmatched})`);
    const counts = await session.rows<{ change: Change; rows: number }>(
      'SELECT change, CAST(count(*) AS DOUBLE) AS rows FROM changes GROUP BY change',
    );
    const countOf = (change: Change): number =>
      sum(counts, (each) => (each.change === change ? each.rows : 0));
    const firsts = counts.map(
      ({ change }) => `(FROM changes WHERE change = '${change}' ORDER BY ${order} LIMIT ${limit})`,
    );
    const shown = Number.isFinite(limit) ? firsts.join(' UNION ALL ') : 'FROM changes';
    const ordered = `FROM (${shown}) ORDER BY ${[...keyCells, 'change', order].join(', ')}`;
    return {
      added: countOf('added'),
      changed: countOf('changed_to'),
      removed: countOf('removed'),
      rows: { columns, rows: counts.length > 0 && limit > 0 ? (await resultOf(session, ordered)).rows : [] },
    };
  });
}

/** Whether the other side has a row left over for this one. A key that is new may once have been shared. */
const hasCounterpart = (key: string, cells: string): string => `
  row_number() OVER (PARTITION BY ${key}, sign ORDER BY ${cells})
    <= count(*) OVER (PARTITION BY ${key}) - count(*) OVER (PARTITION BY ${key}, sign)`;

const NUMERIC = /^(INTEGER|BIGINT|FLOAT|DOUBLE|DECIMAL\(\d+, ?\d+\))$/i;

/** A column that a side lacks is NULL there. One whose type changed is compared as text, which loses nothing. */
function comparable(name: string, own: Side, other: Side): string {
  const [type, otherType] = [own, other].map(({ fields }) => {
    const field = fields.find((each) => each.name === name);
    return field && sqlType(field.type);
  });
  if (type === undefined) return 'NULL';
  if (otherType === undefined || otherType === type) return identifier(name);
  const text = `CAST(${identifier(name)} AS VARCHAR)`;
  // So that the double 1.5 is the decimal 1.50.
  return NUMERIC.test(type) && NUMERIC.test(otherType)
    ? String.raw`regexp_replace(${text}, '\.0+$|(\.\d*[1-9])0+$', '\1')`
    : text;
}
