import { expect, test } from 'vitest';
import { rowChanges } from '../../../lib/engines/duckdb/row-changes.ts';
import { withSession } from '../../../lib/engines/duckdb/session.ts';
import { fieldIds, sqlType } from '../../../lib/engines/duckdb/types.ts';
import { folderStore } from '../../../lib/storage/folder-store.ts';
import { scratchFolder } from '../../support/files.ts';

const store = folderStore(scratchFolder());
let files = 0;

/** One Parquet file with these columns and these VALUES. */
async function side(columns: Record<string, string>, values: string) {
  const fields = Object.entries(columns).map(([name, type], index) => ({
    id: index + 1,
    name,
    type,
    required: false,
  }));
  const casts = fields.map(({ name, type }, index) => `CAST(col${index} AS ${sqlType(type)}) AS "${name}"`);
  const key = `${files++}.parquet`;
  await withSession((session) =>
    session.run(
      `COPY (SELECT ${casts} FROM (VALUES ${values})) TO '${store.uri(key)}' (FIELD_IDS {${fieldIds(fields)}})`,
    ),
  );
  return { fields, files: [{ key }] };
}

async function compare(earlier, later, key: string[], limit = Number.POSITIVE_INFINITY) {
  const { rows, added, changed, removed } = await rowChanges(store, [await earlier, await later], key, limit);
  return { counts: [added, changed, removed], rows: rows.rows.map((row) => row.map(String).join(' ')) };
}

const PAIR = { id: 'int', change: 'string' };

test('rows that share a key are one changed row, given as it was and as it is', async () => {
  const earlier = side(PAIR, "(1, 'same'), (2, 'old'), (3, 'gone'), (5, NULL), (6, NULL)");
  const later = side(PAIR, "(1, 'same'), (2, 'new'), (4, 'come'), (5, NULL), (6, '')");
  expect(await compare(earlier, later, ['id'])).toEqual({
    counts: [1, 2, 1],
    rows: [
      'changed_from 2 old',
      'changed_to 2 new',
      'removed 3 gone',
      'added 4 come',
      'changed_from 6 null',
      'changed_to 6 ',
    ],
  });
});

test('without a key rows are only added and removed, and each duplicate counts', async () => {
  const earlier = side(PAIR, "(1, 'a'), (1, 'a'), (1, 'a'), (2, 'b'), (3, 'c')");
  const later = side(PAIR, "(1, 'a'), (2, 'b'), (2, 'b'), (2, 'b'), (3, 'C')");
  expect(await compare(earlier, later, [])).toEqual({
    counts: [3, 0, 3],
    rows: ['added 2 b', 'added 2 b', 'added 3 C', 'removed 1 a', 'removed 1 a', 'removed 3 c'],
  });
});

test('where a key was once shared, one of its rows is changed and the others are removed', async () => {
  const { counts } = await compare(side(PAIR, "(1, 'a'), (1, 'b'), (1, 'c')"), side(PAIR, "(1, 'd')"), [
    'id',
  ]);
  expect(counts).toEqual([0, 1, 2]);
});

test('across a change of schema, a row has changed only if a value has', async () => {
  const earlier = side(
    { id: 'string', price: 'double', big: 'long', old: 'string' },
    "('1', 1.5, 10, NULL), ('2', 2.0, 10, 'x'), ('3', 0.125, 10, NULL), ('4', 100, 9007199254740993, NULL), ('5', 100, 10, NULL)",
  );
  const later = side(
    { id: 'int', price: 'decimal(9,2)', big: 'double', fresh: 'int' },
    '(1, 1.5, 10, NULL), (2, 2, 10, NULL), (3, 0.13, 10, NULL), (4, 100, 9007199254740992, NULL), (5, 100, 10, 7)',
  );
  const { counts, rows } = await compare(earlier, later, ['id']);
  expect(counts).toEqual([0, 4, 0]);
  expect(rows.slice(0, 4)).toEqual([
    'changed_from 2 2 10 null x',
    'changed_to 2 2 10 null null',
    'changed_from 3 0.125 10 null null',
    'changed_to 3 0.13 10 null null',
  ]);
});

test('a limit holds for each kind of change, and not for the counts', async () => {
  const earlier = side(PAIR, "(1, 'z'), (2, 'a'), (3, 'x'), (4, 'x')");
  const later = side(PAIR, "(1, 'a'), (2, 'z'), (5, 'x'), (6, 'x')");
  expect(await compare(earlier, later, ['id'], 1)).toEqual({
    counts: [2, 2, 2],
    rows: ['changed_from 1 z', 'changed_to 1 a', 'removed 3 x', 'added 5 x'],
  });
});
