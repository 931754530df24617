import { join } from 'node:path';
import { objectsOf, queryTables } from '../../lib/engines/duckdb/query.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { writeFiles } from '../../lib/engines/duckdb/table-writer.ts';
import { commit, commitMetadata, fieldsFor } from '../../lib/iceberg/commit.ts';
import { fieldsAt } from '../../lib/iceberg/evolution.ts';
import { currentSnapshot } from '../../lib/iceberg/metadata.ts';
import { scan } from '../../lib/iceberg/scan.ts';
import { folderLake } from '../../lib/state/lake.ts';
import { scratchFolder } from './files.ts';

/** The definition of `db.t`, given its columns' types. */
export const definitionOf = (types: Record<string, string>, partitionBy: string[] = []) => ({
  name: 'db.t',
  folder: 'silver/db/t',
  columns: Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type, doc: '' }])),
  partitionBy,
  properties: { 'write.target-file-size-bytes': String(2 ** 27) },
});

/** The table `db.t` in a lake of its own, with no pipeline above it. */
export function bareTable(definition, lake = folderLake(scratchFolder())) {
  const load = () => lake.catalog.load(definition);

  /** Writes the rows of a SELECT to one partition, without committing them. */
  async function write(select: string, partition = {}, as = definition) {
    const fields = fieldsFor(lake, as, await load());
    return withSession((session) =>
      writeFiles(session, lake.store, as, fields, [partition], `SELECT 0 AS _partition, * FROM (${select})`),
    );
  }

  async function files(snapshot?) {
    const table = await load();
    return scan(lake.store, table, snapshot ?? currentSnapshot(table.metadata));
  }

  return {
    definition,
    lake,
    root: lake.store.uri(''),
    folder: join(lake.store.uri(''), definition.folder),
    load,
    write,
    files,

    async append(select: string, partition = {}, as = definition) {
      return commit(lake, as, { replaced: [], removed: [], added: await write(select, partition, as) });
    },

    /** Commits other values for some fields of the metadata, as another engine would. */
    alter: (change: (metadata) => object) =>
      commitMetadata(lake, definition, async ({ metadata }) => ({ ...metadata, ...change(metadata) })),

    async rows(snapshot?) {
      const view = {
        name: 'db.t',
        fields: fieldsAt((await load()).metadata, snapshot),
        files: await files(snapshot),
      };
      return objectsOf(await queryTables(lake.store, [view], 'FROM db.t ORDER BY ALL'));
    },
  };
}

export const BEFORE_REBUILD = [{ year: 2001, item: 'tea', amount: 1, note: 'hot' }];
export const AFTER_REBUILD = [{ amount: 2, year: '2002', item: 'jam' }];

/** A table whose rebuild moved, widened and dropped columns, and gave its partition column another type. */
export async function rebuiltTable() {
  const first = definitionOf({ year: 'int', item: 'string', amount: 'int', note: 'string' }, ['year']);
  const second = definitionOf({ amount: 'long', year: 'string', item: 'string' }, ['year', 'item']);
  const table = bareTable(first);
  const before = await table.append("SELECT 2001 AS year, 'tea' AS item, 1 AS amount, 'hot' AS note", {
    year: 2001,
  });
  const select = "SELECT CAST(2 AS BIGINT) AS amount, '2002' AS year, 'jam' AS item";
  await table.append(select, { year: '2002', item: 'jam' }, { ...second, rebuild: true });
  return { ...bareTable(second, table.lake), before };
}

/** Conditions on `oddDoubles`, and a row that meets each in every engine's order of doubles. */
export const ODD_DOUBLES: [string, number][] = [
  ["nan = CAST('NaN' AS DOUBLE)", 5],
  ['zero >= 0.0', 1],
];

/** A table with a NaN in the first of its row groups, and with 0.0 after -0.0. */
export async function oddDoubles() {
  const table = bareTable(definitionOf({ id: 'int', nan: 'double', zero: 'double' }));
  await table.append(`
    SELECT CAST(id AS INTEGER) AS id, if(id = 5, CAST('NaN' AS DOUBLE), 1) AS nan,
      CAST(CASE id WHEN 0 THEN '-0.0' WHEN 1 THEN '0.0' ELSE '-1' END AS DOUBLE) AS zero
    FROM range(300000) AS numbers (id)`);
  return table;
}
