import type { Command } from 'commander';
import { opsTables, publishedTables } from '../../state/published.ts';
import { grouped, toTheSecond } from '../../wording.ts';
import { asTable } from '../formats.ts';
import { print, printData } from '../terminal.ts';
import { type LakeFlags, openExisting } from '../workspace.ts';

export function addTables(program: Command): void {
  program
    .command('tables')
    .description('list the silver and gold tables')
    .option('--all', 'list the operations tables too')
    .option('--json', 'print an array of {name, rows, snapshot_id, metadata_location}')
    .action((_, command) => listTables(command.optsWithGlobals()));
}

async function listTables(
  flags: LakeFlags & { readonly all?: boolean; readonly json?: boolean },
): Promise<void> {
  const { lake, datasets } = await openExisting(flags);
  const groups = await Promise.all(datasets.map((dataset) => publishedTables(lake, dataset)));
  const tables = [...groups.flat(), ...(flags.all ? await opsTables(lake) : [])];
  if (flags.json) {
    const described = tables.map(({ table, snapshot, rows }) => ({
      name: table.name,
      rows,
      snapshot_id: String(snapshot['snapshot-id']),
      metadata_location: table.metadataLocation,
    }));
    printData(JSON.stringify(described, null, 2));
  } else if (tables.length === 0) {
    print('The lake has no tables yet. Add data with `pitwall ingest DATASET PATH`.');
  } else {
    const lines = tables.map(({ table, snapshot, rows }) => [
      table.name,
      grouped(rows),
      toTheSecond(snapshot['timestamp-ms']),
    ]);
    print(asTable({ columns: ['table', 'rows', 'last changed'], rows: lines }));
  }
}
