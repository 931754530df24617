import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { encodeAvro } from '../../lib/iceberg/avro.ts';
import { MANIFEST_LIST_SCHEMA } from '../../lib/iceberg/avro-schemas.ts';
import { commit } from '../../lib/iceberg/commit.ts';
import { toDataFile } from '../../lib/iceberg/data-file.ts';
import { DELETE_FIELD_IDS } from '../../lib/iceberg/deletes.ts';
import { expireSnapshots } from '../../lib/iceberg/expire.ts';
import { keyOf, locationOf } from '../../lib/iceberg/location.ts';
import { liveEntries, writeManifest } from '../../lib/iceberg/manifest.ts';
import { readManifestList, writeManifestList } from '../../lib/iceberg/manifest-list.ts';
import { currentSnapshot, withSnapshot } from '../../lib/iceberg/metadata.ts';
import { serialiseMetadata } from '../../lib/iceberg/metadata-file.ts';
import { orphansOf } from '../../lib/iceberg/orphans.ts';
import { compact } from '../../lib/update/compact.ts';
import { bareTable, definitionOf, oddDoubles } from '../support/bare-table.ts';
import { storeParquet } from '../support/parquet.ts';

// What test/interop/writers has real engines do is here done by hand, beside what no engine does on purpose.

const EVER = Number.POSITIVE_INFINITY;
const definition = definitionOf({ year: 'int', n: 'int' }, ['year']);
const row = (year: number, n: number) => [`SELECT ${year} AS year, ${n} AS n`, { year }] as const;

async function twoYears() {
  const table = bareTable(definition);
  await table.append(...row(2001, 1));
  await table.append(...row(2002, 2));
  return table;
}

const numbers = async (table) => (await table.rows()).map(({ n }) => n);

async function manifestsOf({ lake, load }) {
  const table = await load();
  return readManifestList(lake.store, table, currentSnapshot(table.metadata));
}

/** Commits a Parquet file as it is, with any `content` or other fields in its manifest entry. */
async function addFile(
  table,
  name: string,
  select: string,
  { year = 2001, ids = undefined, rows = 1, ...fields } = {},
) {
  const { store } = table.lake;
  const key = `${definition.folder}/data/${name}`;
  const bytes = await storeParquet(store, key, select, ids);
  const base = await table.load();
  const sequence = base.metadata['last-sequence-number'] + 1;
  const snapshot = {
    'snapshot-id': BigInt(sequence),
    'sequence-number': sequence,
    'timestamp-ms': Date.now(),
    summary: {},
  };
  const file = toDataFile({ key, partition: { year }, rows, bytes, columns: [] }, locationOf(store, key));
  const origin = { added_snapshot_id: BigInt(sequence), sequence_number: BigInt(sequence) };
  const manifest = await writeManifest(
    store,
    base,
    origin,
    [{ status: 1, data_file: { ...file, ...fields } }].map((entry) => ({
      ...entry,
      sequence_number: origin.sequence_number,
    })),
  );
  const list = await writeManifestList(store, base, snapshot, [...(await manifestsOf(table)), manifest]);
  await table.alter((metadata) => withSnapshot(metadata, { ...snapshot, 'manifest-list': list }));
  return file.file_path;
}

const deleteFirstOf = (table, name: string, paths: string[]) =>
  addFile(
    table,
    name,
    `SELECT unnest([${paths.map((path) => `'${path}'`)}]) AS file_path, CAST(0 AS BIGINT) AS pos`,
    { ids: DELETE_FIELD_IDS, content: 1, rows: paths.length },
  );

const withProperties = (table, properties: object) =>
  table.alter((metadata) => ({ properties: { ...metadata.properties, ...properties } }));

/** Gives the table a new schema, which `change` makes of its current fields. */
const alterFields = (table, change) =>
  table.alter(({ schemas }) => ({
    'last-column-id': 20,
    'current-schema-id': schemas.length,
    schemas: [
      ...schemas,
      { type: 'struct', 'schema-id': schemas.length, fields: change(schemas.at(-1).fields) },
    ],
  }));

describe('a manifest list', () => {
  async function rewritten(change: (manifests) => object[], schema = MANIFEST_LIST_SCHEMA) {
    const table = await twoYears();
    const base = await table.load();
    const content = encodeAvro(schema, change(await manifestsOf(table)), {});
    await table.lake.store.write(keyOf(base, currentSnapshot(base.metadata)['manifest-list']), content);
    return table;
  }

  test('is read by field id, whatever its writer calls the fields', async () => {
    const fields = MANIFEST_LIST_SCHEMA.fields.map((field) => ({ ...field, name: `their_${field.name}` }));
    const theirs = (manifest) =>
      Object.fromEntries(Object.entries(manifest).map(([name, value]) => [`their_${name}`, value]));
    const table = await rewritten((list) => list.map(theirs), { ...MANIFEST_LIST_SCHEMA, fields });
    await table.append(...row(2001, 3));
    expect(await numbers(table)).toEqual([1, 3, 2]);
  });

  const withoutCount = {
    ...MANIFEST_LIST_SCHEMA,
    fields: MANIFEST_LIST_SCHEMA.fields.filter((field) => field['field-id'] !== 504),
  };
  test.each([
    ['lacks a count', (list) => list, withoutCount, 'added_files_count is missing'],
    ['lacks a manifest', (list) => list.slice(1), undefined, "lists 1 of its snapshot's 2 data files"],
    [
      'miscounts files',
      ([a, b]) => [
        { ...a, added_files_count: 0 },
        { ...b, added_files_count: 2 },
      ],
      undefined,
      'has 1 live files where its list counts 0',
    ],
    [
      'miscounts rows',
      ([a, b]) => [{ ...a, added_rows_count: 9n }, b],
      undefined,
      'should leave 11 rows in 3 files',
    ],
  ])('that %s stops the commit', async (_, change, schema, message) => {
    const table = await rewritten(change, schema);
    await expect(table.append(...row(2001, 3))).rejects.toThrow(message);
    expect((await table.load()).version).toBe('2');
  });
});

describe('an imported file', () => {
  const MAPPING = {
    'schema.name-mapping.default': '[{"field-id":1,"names":["year"]},{"field-id":2,"names":["n","count"]}]',
  };

  test('is read by the name mapping, with its partition value, and compacted whole', async () => {
    const table = await twoYears();
    await withProperties(table, MAPPING);
    await addFile(table, 'part-0.parquet', "SELECT 'unread' AS other, 5 AS count");
    const expected = [
      { year: 2001, n: 1 },
      { year: 2001, n: 5 },
      { year: 2002, n: 2 },
    ];
    expect(await table.rows()).toEqual(expected);
    expect(await compact(table.lake, definition)).toBe(2);
    expect(await table.rows()).toEqual(expected);
  });

  test.each([
    ['has no mapping', {}, 'SELECT 5 AS n', 'has no field ids'],
    [
      'has a column of another type',
      MAPPING,
      'SELECT CAST(5.5 AS DOUBLE) AS n',
      'has n as DOUBLE, where its table has int',
    ],
  ])('that %s is refused by name', async (_, properties, select, message) => {
    const table = await twoYears();
    await withProperties(table, properties);
    await addFile(table, 'part-0.parquet', select);
    await expect(compact(table.lake, definition)).rejects.toThrow(`part-0.parquet ${message}`);
  });
});

test('nested fields go by id: renamed, swapped, dropped and added again', async () => {
  const table = await twoYears();
  const struct = (...fields) => ({
    type: 'struct',
    fields: fields.map(([id, name]) => ({ id, name, type: 'int' })),
  });
  await alterFields(table, (fields) => [
    ...fields,
    { id: 3, name: 's', type: struct([4, 'b'], [5, 'a'], [19, 'c']) },
    { id: 7, name: 'l', type: { type: 'list', 'element-id': 8, element: struct([9, 'new']) } },
    {
      id: 10,
      name: 'm',
      type: { type: 'map', 'key-id': 11, key: 'string', 'value-id': 12, value: struct([13, 'new']) },
    },
  ]);
  const group = (id, members) => ({ __duckdb_field_id: id, ...members });
  await addFile(
    table,
    'nested.parquet',
    "SELECT 2001 AS year, 9 AS n, {a: 1, b: 2, c: 3} AS s, [{old: 4}, NULL] AS l, MAP {'k': {old: 5}} AS m",
    {
      ids: {
        year: 1,
        n: 2,
        s: group(3, { a: 4, b: 5, c: 6 }),
        l: group(7, { element: group(8, { old: 9 }) }),
        m: group(10, { key: 11, value: group(12, { old: 13 }) }),
      },
    },
  );
  const expected = [
    { year: 2001, n: 1, s: null, l: null, m: null },
    {
      year: 2001,
      n: 9,
      s: { b: 1, a: 2, c: null },
      l: [{ new: 4 }, null],
      m: [{ key: 'k', value: { new: 5 } }],
    },
  ];
  expect((await table.rows()).slice(0, 2)).toEqual(expected);
  await compact(table.lake, definition);
  expect((await table.rows()).slice(0, 2)).toEqual(expected);
});

describe('a position delete', () => {
  const addTwo = (table, name: string, first: number) =>
    addFile(table, name, `SELECT 2001 AS year, unnest([${first}, ${first + 1}]) AS n`, {
      ids: { year: 1, n: 2 },
      rows: 2,
    });

  test('spares a file of the same name in another folder, and one that was added after it', async () => {
    const table = await twoYears();
    await addTwo(table, 'a/part-0.parquet', 10);
    const second = await addTwo(table, 'b/part-0.parquet', 20);
    await deleteFirstOf(table, 'deletes.parquet', [second, second.replace('/b/', '/c/')]);
    await addTwo(table, 'c/part-0.parquet', 30);
    expect(await numbers(table)).toEqual([1, 10, 11, 21, 30, 31, 2]);
  });

  test('stays while a file that it names does, and stops a rewrite that did not see it', async () => {
    const table = await twoYears();
    const paths = [await addTwo(table, 'a.parquet', 10), await addTwo(table, 'b.parquet', 20)];
    const remove = async (files) =>
      commit(table.lake, definition, {
        replaced: [],
        removed: files.filter(({ key }) => key.endsWith('/a.parquet')),
        added: [],
      });
    const unaware = await table.files();
    await deleteFirstOf(table, 'deletes.parquet', paths);
    await expect(remove(unaware)).rejects.toThrow('Another writer changed the same partitions');
    await remove(await table.files());
    expect(await numbers(table)).toEqual([1, 21, 2]);
  });
});

test('equality deletes stop a commit to any partition', async () => {
  const table = await twoYears();
  await addFile(table, 'deletes.parquet', 'SELECT 1 AS n', { content: 2 });
  await expect(table.rows()).rejects.toThrow('db.t has equality deletes');
  await expect(table.append(...row(2002, 3))).rejects.toThrow('db.t has equality deletes');
});

test.each([
  ['renamed', ([year, n]) => [year, { ...n, name: 'count' }], 'renamed db.t.n to count'],
  ['dropped', ([year]) => [year], 'dropped db.t.n'],
  ['dropped and added again', ([year, n]) => [year, { ...n, id: 20 }], 'dropped db.t.n'],
  [
    'swapped with another',
    ([year, n]) => [
      { ...year, name: 'n' },
      { ...n, name: 'year' },
    ],
    'renamed db.t.',
  ],
  ['made NOT NULL', ([year, n]) => [year, { ...n, required: true }], 'made db.t.n NOT NULL'],
])('a declared column that was %s is refused by name, until a rebuild', async (_, change, message) => {
  const table = await twoYears();
  await alterFields(table, change);
  const empty = ['SELECT 2001 AS year, CAST(NULL AS INTEGER) AS n', { year: 2001 }] as const;
  await expect(table.append(...empty)).rejects.toThrow(new RegExp(`${message}.*run --rebuild db.t`));
  await table.append(...empty, { ...definition, rebuild: true });
  await table.append(...row(2002, 4));
  expect(await table.rows()).toEqual([
    { year: 2001, n: null },
    { year: 2002, n: 4 },
  ]);
});

test('files are not committed under a field id that another engine has given away since they were written', async () => {
  const table = await twoYears();
  const wider = definitionOf({ year: 'int', n: 'int', ours: 'int' }, ['year']);
  const added = await table.write('SELECT 2001 AS year, 1 AS n, 2 AS ours', { year: 2001 }, wider);
  await alterFields(table, (fields) => [...fields, { id: 3, name: 'theirs', type: 'int' }]);
  await expect(commit(table.lake, wider, { replaced: [], removed: [], added })).rejects.toThrow(
    'changed the columns',
  );
});

describe('metadata', () => {
  async function withNext(name: string, encode: (metadata) => Buffer | string) {
    const table = await twoYears();
    writeFileSync(join(table.folder, 'metadata', name), encode((await table.load()).metadata));
    return table;
  }

  test.each(['v3.gz.metadata.json', 'v3.metadata.json.gz'])(
    'named %s is read, built on and kept',
    async (name) => {
      const table = await withNext(name, (metadata) =>
        gzipSync(serialiseMetadata({ ...metadata, properties: { theirs: 'yes' } })),
      );
      await table.append(...row(2001, 3));
      expect(await table.load()).toMatchObject({ version: '4', metadata: { properties: { theirs: 'yes' } } });
      expect((await orphansOf(table.lake, definition, EVER)).filter(({ key }) => key.endsWith(name))).toEqual(
        [],
      );
    },
  );

  test('that lacks its current snapshot is not taken for an empty table', async () => {
    const table = await withNext('v3.metadata.json', (metadata) =>
      serialiseMetadata({ ...metadata, snapshots: metadata.snapshots.slice(0, 1) }),
    );
    await expect(table.load()).rejects.toThrow('lacks its current snapshot');
  });

  test('of another catalog stops the removal of orphans', async () => {
    const table = await withNext(
      '00003-6e1d0c52-0f0b-4a6e-9d0a-3c1f6b7a8e90.metadata.json',
      serialiseMetadata,
    );
    await expect(orphansOf(table.lake, definition, EVER)).rejects.toThrow("another catalog's commit to db.t");
  });

  test('has the size of all live files', async () => {
    const table = await twoYears();
    await addFile(table, 'a.parquet', 'SELECT 2001 AS year, 5 AS n', { ids: { year: 1, n: 2 } });
    await compact(table.lake, definition);
    const sizes = (await table.files()).map(({ key }) => statSync(table.lake.store.uri(key)).size);
    expect(currentSnapshot((await table.load()).metadata).summary['total-files-size']).toBe(
      String(sizes[0] + sizes[1]),
    );
  });
});

describe('expiry', () => {
  test('deletes nothing where gc.enabled is false', async () => {
    const table = await twoYears();
    await withProperties(table, { 'gc.enabled': 'false' });
    await table.lake.store.write(`${definition.folder}/data/stray.parquet`, '');
    expect(await expireSnapshots(table.lake, definition, EVER)).toBe(0);
    expect(await orphansOf(table.lake, definition, EVER)).toEqual([]);
  });

  test.each([
    ['a tag', { type: 'tag' }, {}, [3, 4]],
    ["a branch's count", { type: 'branch', 'min-snapshots-to-keep': 2 }, {}, [2, 3, 4]],
    ["a branch's age", { type: 'branch', 'max-snapshot-age-ms': 3_600_000 }, {}, [1, 2, 3, 4]],
    ["the table's count", { type: 'tag' }, { 'history.expire.min-snapshots-to-keep': '3' }, [2, 3, 4]],
  ])('keeps what %s asks for', async (_, ref, properties, kept) => {
    const table = await twoYears();
    const third = await table.append(...row(2001, 3));
    await table.append(...row(2001, 4));
    await table.alter(({ refs }) => ({
      properties,
      refs: { ...refs, theirs: { ...ref, 'snapshot-id': third['snapshot-id'] } },
    }));
    await expireSnapshots(table.lake, definition, EVER);
    expect((await table.load()).metadata.snapshots.map((each) => each['sequence-number'])).toEqual(kept);
  });
});

test('a NaN in any row group is counted and leaves its column without bounds, and a zero bound covers both zeros', async () => {
  const table = await oddDoubles();
  const [{ data_file: file }] = await liveEntries(
    table.lake.store,
    await table.load(),
    await manifestsOf(table),
  );
  expect(file.nan_value_counts).toEqual([
    { key: 2, value: 1n },
    { key: 3, value: 0n },
  ]);
  expect(file.upper_bounds.map(({ key }) => key)).toEqual([1, 3]);
  expect(file.upper_bounds[1].value.readDoubleLE()).toBe(0);
});
