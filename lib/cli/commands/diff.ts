import type { Command } from 'commander';
import { everyDataset } from '../../config/project.ts';
import type { Dataset } from '../../define/dataset.ts';
import { qualifiedName } from '../../define/model.ts';
import type { Row } from '../../engines/duckdb/query.ts';
import { type Cell, type QueryResult, rowsOf } from '../../engines/duckdb/query.ts';
import { compareTimes, type TableDifference } from '../../operations/diff.ts';
import { timeOf } from '../../operations/past-runs.ts';
import { asJsonArray, asTable, FORMATS, type Format } from '../formats.ts';
import { formatOption, type QueryFlags } from '../query-flags.ts';
import { pickTable } from '../table-name.ts';
import { printData, remark } from '../terminal.ts';
import { openExisting } from '../workspace.ts';

interface DiffFlags extends QueryFlags {
  readonly rows?: boolean;
  readonly table?: string;
}

export function addDiff(program: Command): void {
  program
    .command('diff')
    .description('count or show the rows added, changed and removed between two runs')
    .argument('<from>', "a run's id, or a time")
    .argument('<to>', "a run's id, or a time")
    .option('--rows', 'print the rows themselves')
    .option('--table <table>', 'compare this table alone (default: all)')
    .addOption(formatOption())
    .action((from, to, _, command) => diff(from, to, command.optsWithGlobals()));
}

async function diff(from: string, to: string, flags: DiffFlags): Promise<void> {
  const workspace = await openExisting(flags);
  const [{ lake }, datasets] = [workspace, everyDataset(workspace)];
  const differences = await compareTimes(
    lake,
    flags.table === undefined ? datasets : narrowedTo(flags.table, datasets),
    await timeOf(lake, datasets, from),
    await timeOf(lake, datasets, to),
    flags.rows ? Number.POSITIVE_INFINITY : 0,
  );
  for (const { table, schemaChanges } of differences) {
    for (const change of schemaChanges) remark(`${table}: ${change}.`);
  }
  printData(
    flags.rows ? formatRows(differences, flags.format) : FORMATS[flags.format](countsOf(differences)),
  );
}

function narrowedTo(table: string, datasets: readonly Dataset[]): Dataset[] {
  const model = pickTable(
    table,
    datasets.flatMap(({ models }) => models),
    qualifiedName,
  );
  return datasets
    .filter(({ models }) => models.includes(model))
    .map((dataset) => ({ ...dataset, models: [model] }));
}

const countsOf = (differences: readonly TableDifference[]): QueryResult => ({
  columns: ['table', 'added', 'changed', 'removed'],
  rows: differences.map(({ table, added, changed, removed }) => [table, added, changed, removed]),
});

/** A person gets a grid for each table. A program gets one list, in which each row names its table. */
function formatRows(differences: readonly TableDifference[], format: Format): string {
  if (format === 'table') {
    const grids = differences.flatMap(({ table, rows }) =>
      rows.rows.length > 0 ? [`${table}\n${asTable(rows)}`] : [],
    );
    return grids.join('\n\n') || 'No rows differ.';
  }
  const objects = differences.flatMap(({ table, rows }) =>
    rowsOf(rows).map((row): Row => ({ _table: table, ...row })),
  );
  if (format === 'json') return asJsonArray(objects);
  const columns = ['_table', ...new Set(differences.flatMap(({ rows }) => rows.columns))];
  const cellsOf = (object: Row): Cell[] =>
    columns.map((name) => (Object.hasOwn(object, name) ? (object[name] ?? null) : null));
  return FORMATS[format]({ columns, rows: objects.map(cellsOf) });
}
