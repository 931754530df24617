import { stringify } from 'lossless-json';
import type { Cell, Row } from '../engines/duckdb/query.ts';
import { CHANGE } from '../engines/duckdb/row-changes.ts';
import type { DryRunSummary, TablePreview } from '../pipeline/dry-run.ts';
import type { CheckResult } from '../state/check-result.ts';
import { counted, grouped, seconds } from '../wording.ts';
import { asTable } from './formats.ts';
import { describeFiles, describeSources, noticesOf } from './summary.ts';

const MAX_EXAMPLE_LENGTH = 160;

/** What a run would do, for a person to read. */
export function describeDryRun(summary: DryRunSummary): string {
  const { dataset, tables, failedChecks, durationMillis } = summary;
  const changed = tables.filter((table) => table.changed);
  const counts = asTable({
    columns: ['table', 'rows', 'added', 'changed', 'removed'],
    rows: tables.map(({ name, rows, rowsAdded, rowsChanged, rowsRemoved }) => [
      name,
      ...[rows, rowsAdded, rowsChanged, rowsRemoved].map(grouped),
    ]),
  });
  const closing =
    `${dataset}: ${describeFiles(summary)}; ${counted(changed.length, 'table')} would be updated ` +
    `(${seconds(durationMillis)}).`;
  return [
    ...(tables.length > 0 ? [counts] : []),
    ...changed.flatMap(describeChanges),
    ...(summary.files.parsed > 0 ? [describeSources(summary)] : []),
    ...(failedChecks.length > 0
      ? [['Checks that fail', ...failedChecks.flatMap(describeCheck)].join('\n')]
      : []),
    [closing, ...noticesOf(summary)].join('\n'),
  ].join('\n\n');
}

export function describeChanges({ name, schemaChanges, key, examples }: TablePreview): string[] {
  const withChange = (change: string): Row[] => examples.filter((row) => row[CHANGE] === change);
  const lines = [
    ...schemaChanges,
    ...withChange('added').map((row) => `+ ${describeRow(row)}`),
    ...withChange('changed_to').map(
      (row, index) => `~ ${describeEdit(key, withChange('changed_from')[index] ?? {}, row)}`,
    ),
    ...withChange('removed').map((row) => `- ${describeRow(row)}`),
  ];
  return lines.length > 0 ? [[name, ...lines.map((line) => `  ${shortened(line)}`)].join('\n')] : [];
}

/** Text is quoted, so that 'NULL', '' and a trailing space can be seen for what they are. */
const spelled = (cell: Cell | undefined): string =>
  cell === null || cell === undefined ? 'NULL' : (stringify(cell) ?? '');

const columnsOf = (row: Row): string[] => Object.keys(row).filter((name) => name !== CHANGE);

const describeRow = (row: Row, columns: readonly string[] = columnsOf(row)): string =>
  columns.map((name) => `${name}=${spelled(row[name])}`).join(' ');

function describeEdit(key: readonly string[], from: Row, to: Row): string {
  const edits = columnsOf(to)
    .filter((name) => spelled(from[name]) !== spelled(to[name]))
    .map((name) => `${name} ${spelled(from[name])} -> ${spelled(to[name])}`);
  return `${describeRow(to, key)}: ${edits.join(', ')}`;
}

const shortened = (line: string): string =>
  line.length > MAX_EXAMPLE_LENGTH ? `${line.slice(0, MAX_EXAMPLE_LENGTH - 3)}...` : line;

export const describeCheck = ({ table, name, level, failedRows, samples }: CheckResult): string[] => [
  `  ${table}: ${grouped(failedRows)} failed "${name}" (${level})`,
  ...samples.map((sample) => `    ${sample}`),
];
