import { expect, test } from 'vitest';
import { commit } from '../../lib/iceberg/commit.ts';
import { expireSnapshots } from '../../lib/iceberg/expire.ts';
import { currentSchema, currentSnapshot } from '../../lib/iceberg/metadata.ts';
import { orphansOf } from '../../lib/iceberg/orphans.ts';
import {
  AFTER_REBUILD,
  BEFORE_REBUILD,
  bareTable,
  definitionOf,
  rebuiltTable,
} from '../support/bare-table.ts';

test('a rebuild gives the table exactly its declared shape in one snapshot, and the older one reads as it was', async () => {
  const table = await rebuiltTable();
  const { metadata } = await table.load();
  expect(currentSchema(metadata).fields.map(({ id, name, type }) => `${id} ${name} ${type}`)).toEqual([
    '3 amount long',
    '5 year string',
    '2 item string',
  ]);
  expect(metadata.snapshots).toHaveLength(2);
  expect(currentSnapshot(metadata).summary).toMatchObject({
    operation: 'overwrite',
    'deleted-records': '1',
    'total-records': '1',
  });
  expect(await table.rows()).toEqual(AFTER_REBUILD);
  expect(await table.rows(table.before)).toEqual(BEFORE_REBUILD);
});

test('the files from before a rebuild are kept until their snapshot expires', async () => {
  const { lake, definition, files, before, rows } = await rebuiltTable();
  const [{ key }] = await files(before);
  expect(await orphansOf(lake, definition, Number.POSITIVE_INFINITY)).toEqual([]);
  await expireSnapshots(lake, definition, Number.POSITIVE_INFINITY);
  expect(await lake.store.read(key)).toBeUndefined();
  expect(await rows()).toEqual(AFTER_REBUILD);
});

test('a column that a rebuild dropped can be declared again, and starts empty', async () => {
  const table = await rebuiltTable();
  const wider = {
    ...table.definition,
    columns: { ...table.definition.columns, note: { type: 'int', doc: '' } },
  };
  await commit(table.lake, wider, { replaced: [], removed: [], added: [] });
  expect(await table.rows()).toEqual([{ ...AFTER_REBUILD[0], note: null }]);
});

test('a decimal widens in place, and another scale needs a rebuild', async () => {
  const table = bareTable(definitionOf({ price: 'decimal(4,2)' }));
  await table.append('SELECT CAST(-1.25 AS DECIMAL(4, 2)) AS price');
  await table.append(
    'SELECT CAST(1000.5 AS DECIMAL(30, 2)) AS price',
    {},
    definitionOf({ price: 'decimal(30,2)' }),
  );
  expect(await table.rows()).toEqual([{ price: -1.25 }, { price: 1000.5 }]);
  await expect(table.append('SELECT 1', {}, definitionOf({ price: 'decimal(30,3)' }))).rejects.toThrow(
    '`pitwall run --rebuild db.t`',
  );
});
