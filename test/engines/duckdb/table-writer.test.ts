import { expect, test } from 'vitest';
import { withSession } from '../../../lib/engines/duckdb/session.ts';
import { writeFiles } from '../../../lib/engines/duckdb/table-writer.ts';
import { fieldsFor } from '../../../lib/iceberg/commit.ts';
import { bareTable, definitionOf } from '../../support/bare-table.ts';

/** Writes `n` from 0 to `rows`, in partition `n % partitions`, with further columns of text. */
async function written(rows: number, partitions: number, texts: number, properties = {}) {
  const names = Array.from({ length: texts }, (_, index) => `text${index}`);
  const shape = definitionOf(
    { part: 'int', n: 'long', ...Object.fromEntries(names.map((name) => [name, 'string'])) },
    ['part'],
  );
  const definition = { ...shape, properties: { ...shape.properties, ...properties } };
  const table = bareTable(definition);
  const cells = [
    `CAST(n % ${partitions} AS INTEGER) AS part`,
    'n',
    ...names.map((name) => `'x' || n AS ${name}`),
  ];
  const added = await withSession(async (session) => {
    // A second run of the SELECT would give other numbers.
    await session.run('CREATE SEQUENCE numbers MINVALUE 0 START 0');
    const select = `SELECT n % ${partitions} AS _partition, ${cells} FROM (SELECT nextval('numbers') AS n FROM range(${rows}))`;
    const values = Array.from({ length: partitions }, (_, part) => ({ part }));
    return writeFiles(
      session,
      table.lake.store,
      definition,
      fieldsFor(table.lake, definition, undefined),
      values,
      select,
    );
  });
  return added;
}

const boundsOf = ({ partition, rows, columns: [, n] }) => [
  partition.part,
  rows,
  Number(n.min),
  Number(n.max),
];

test.each([
  ['more partitions than can be open at once', 260, 0],
  ['a table of 1,600 columns', 5, 1598],
])('one run of the SELECT fills %s', async (_, partitions, texts) => {
  const added = await written(2 * partitions, partitions, texts);
  expect(added.map(boundsOf)).toEqual(
    Array.from({ length: partitions }, (_, part) => [part, 2, part, part + partitions]),
  );
});

test.each([1, 2])(
  '%i partitions over the target size are each split, and keep every row',
  async (partitions) => {
    const added = await written(300_000 * partitions, partitions, 0, {
      'write.target-file-size-bytes': '1000',
    });
    for (let part = 0; part < partitions; part++) {
      const own = added.filter((file) => file.partition.part === part);
      expect(own.length).toBeGreaterThan(1);
      expect(own.reduce((rows, file) => rows + file.rows, 0)).toBe(300_000);
    }
  },
);
