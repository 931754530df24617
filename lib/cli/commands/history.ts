import type { Command } from 'commander';
import { everyDataset } from '../../config/project.ts';
import type { QueryResult } from '../../engines/duckdb/query.ts';
import { ancestry } from '../../iceberg/metadata.ts';
import { countRows } from '../../iceberg/row-count.ts';
import { readHead } from '../../state/head.ts';
import { publicationsOf } from '../../state/history.ts';
import { RUN_ID } from '../../state/ops-tables.ts';
import { PUBLICATION, type PublishedTable, publishedTables, visibleTables } from '../../state/published.ts';
import { FORMATS } from '../formats.ts';
import { formatOption, type QueryFlags } from '../query-flags.ts';
import { pickTable } from '../table-name.ts';
import { printData } from '../terminal.ts';
import { openExisting, type Workspace } from '../workspace.ts';

export function addHistory(program: Command): void {
  program
    .command('history')
    .description("list the runs that changed the lake, or one table's snapshots")
    .argument('[table]', 'with or without its database')
    .addOption(formatOption())
    .action((table, _, command) => history(table, command.optsWithGlobals()));
}

async function history(name: string | undefined, flags: QueryFlags): Promise<void> {
  const workspace = await openExisting(flags, []);
  const result = name
    ? await snapshotsOf(
        workspace,
        pickTable(
          name,
          await visibleTables(workspace.lake, everyDataset(workspace)),
          ({ table }) => table.name,
        ),
      )
    : await publications(workspace);
  printData(FORMATS[flags.format](result));
}

async function snapshotsOf(
  { lake }: Workspace,
  { table, snapshot: visible }: PublishedTable,
): Promise<QueryResult> {
  const line = ancestry(table.metadata);
  return {
    columns: ['time', 'snapshot_id', 'operation', 'run_id', 'rows', 'rows_written'],
    rows: await Promise.all(
      line
        .slice(line.indexOf(visible))
        .map(async (snapshot) => [
          new Date(snapshot['timestamp-ms']).toISOString(),
          String(snapshot['snapshot-id']),
          snapshot.summary.operation ?? null,
          snapshot.summary[RUN_ID] ?? null,
          await countRows(lake.store, table, snapshot),
          Number(snapshot.summary['added-records'] ?? 0),
        ]),
    ),
  };
}

async function publications({ lake, datasets }: Workspace): Promise<QueryResult> {
  const rows: [time: string, dataset: string, runId: string, tablesChanged: number][] = [];
  for (const dataset of datasets) {
    const tables = await publishedTables(lake, dataset);
    const numbers = tables.map(
      ({ table }) => new Set(ancestry(table.metadata).map(({ summary }) => summary[PUBLICATION])),
    );
    const head = await readHead(lake.store, dataset.name);
    for (const { at, runId, number } of await publicationsOf(lake.store, dataset.name, head)) {
      const changed = numbers.filter((each) => each.has(String(number))).length;
      rows.push([new Date(at).toISOString(), dataset.name, runId, changed]);
    }
  }
  rows.sort(([a], [b]) => Date.parse(b) - Date.parse(a));
  return { columns: ['time', 'dataset', 'run_id', 'tables_changed'], rows };
}
