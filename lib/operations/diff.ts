import type { Dataset } from '../define/dataset.ts';
import type { TableDeclaration } from '../define/model.ts';
import { withSession } from '../engines/duckdb/session.ts';
import { selectFiles } from '../engines/duckdb/table-reader.ts';
import { currentSchema, type Snapshot } from '../iceberg/metadata.ts';
import type { PartitionFilter } from '../iceberg/partition.ts';
import { byPartition, type ScannedFile, scan } from '../iceberg/scan.ts';
import type { Lake, Table } from '../iceberg/table.ts';
import { identifier, identifiers } from '../sql.ts';
import { publishedTables } from '../state/published.ts';

export interface TableDifference {
  readonly table: string;
  readonly added: number;
  readonly changed: number;
  readonly removed: number;
}

type Snapshots = readonly [from: Snapshot | undefined, to: Snapshot | undefined];

/** Each snapshot's files in the partitions whose files are not the same in both. */
export async function differingFiles(
  { store }: Lake,
  table: Table,
  snapshots: Snapshots,
  filter: PartitionFilter = {},
): Promise<{ from: ScannedFile[]; to: ScannedFile[] }> {
  const from = byPartition(await scan(store, table, snapshots[0], filter));
  const to = byPartition(await scan(store, table, snapshots[1], filter));
  const keysOf = (files: readonly ScannedFile[] = []): string =>
    files
      .flatMap((file) => [file.key, ...file.deletes])
      .sort()
      .join();
  const differing = [...new Set([...from.keys(), ...to.keys()])].filter(
    (id) => keysOf(from.get(id)) !== keysOf(to.get(id)),
  );
  return {
    from: differing.flatMap((id) => from.get(id) ?? []),
    to: differing.flatMap((id) => to.get(id) ?? []),
  };
}

/** How the rows of each table at one time became those at another, by key. Audit timestamps do not count. */
export async function compareTimes(
  lake: Lake,
  datasets: readonly Dataset[],
  fromTime: number,
  toTime: number,
): Promise<TableDifference[]> {
  const differences: TableDifference[] = [];
  for (const dataset of datasets) {
    const before = await publishedTables(lake, dataset, fromTime);
    const after = await publishedTables(lake, dataset, toTime);
    for (const model of dataset.models) {
      const [from, to] = [before, after].map((tables) =>
        tables.find(({ declaration }) => declaration === model),
      );
      const table = (to ?? from)?.table;
      if (table) differences.push(await compareRows(lake, model, table, [from?.snapshot, to?.snapshot]));
    }
  }
  return differences;
}

async function compareRows(
  lake: Lake,
  { key, columns }: TableDeclaration,
  table: Table,
  snapshots: Snapshots,
): Promise<TableDifference> {
  const { from, to } = await differingFiles(lake, table, snapshots);
  const none = { table: table.name, added: 0, changed: 0, removed: 0 };
  if (from.length + to.length === 0) return none;
  const fields = currentSchema(table.metadata).fields.filter(({ name }) => Object.hasOwn(columns, name));
  const side = async (files: readonly ScannedFile[]): Promise<string> =>
    `(SELECT ${identifiers(key)}, row(${fields.map(({ name }) => identifier(name)).join(', ')}) AS _cells
      FROM (${await selectFiles(lake.store, fields, files)}))`;
  const sql = `
    SELECT CAST(count(*) FILTER (earlier._cells IS NULL) AS DOUBLE) AS added,
      CAST(count(*) FILTER (earlier._cells <> later._cells) AS DOUBLE) AS changed,
      CAST(count(*) FILTER (later._cells IS NULL) AS DOUBLE) AS removed
    FROM ${await side(from)} AS earlier FULL JOIN ${await side(to)} AS later USING (${identifiers(key)})`;
  const [counts] = await withSession((session) => session.rows<Omit<TableDifference, 'table'>>(sql));
  return { ...none, ...counts };
}
