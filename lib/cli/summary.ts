import { mostTelling } from '../bronze/warnings.ts';
import { groupBy, sum } from '../collections.ts';
import { lateness } from '../observe/freshness.ts';
import type { RunSummary } from '../observe/run-summary.ts';
import { counted, grouped, seconds } from '../wording.ts';
import { asTable } from './formats.ts';

/** What a run that succeeded did, for a person to read. */
export function describeRun(summary: RunSummary): string {
  const { files, dataset } = summary;
  const changed = summary.tables.filter((table) => table.changed).length;
  const time = seconds(summary.durationMillis);
  const attention = [...noticesOf(summary), ...pointerToStatus(summary)];
  if (files.parsed + files.removed + summary.batches.length + changed === 0) {
    return [`${dataset}: nothing new (${time}).`, ...attention].join('\n');
  }

  const tables = asTable({
    columns: ['table', 'rows', 'state', 'update'],
    rows: summary.tables.map((table) => [
      table.name,
      grouped(table.rows),
      table.changed ? 'updated' : 'unchanged',
      table.update,
    ]),
  });
  const closing = `${dataset}: ${describeFiles(summary)}; ${counted(changed, 'table')} updated in ${time}.`;
  return [tables, '', describeSources(summary), '', closing, ...attention].join('\n');
}

const ACCOUNT_HEADINGS = {
  read: 'read',
  kept: 'kept',
  superseded: 'superseded',
  deleted: 'deleted',
  outOfScope: 'out of scope',
  quarantined: 'quarantined',
} as const;

export function describeSources({ sources }: RunSummary): string {
  const counts = (Object.keys(ACCOUNT_HEADINGS) as (keyof typeof ACCOUNT_HEADINGS)[]).filter(
    (count) => count !== 'deleted' || sources.some((source) => source.deleted > 0),
  );
  return asTable({
    columns: ['source', ...counts.map((count) => ACCOUNT_HEADINGS[count])],
    rows: sources
      .filter((each) => each.read > 0)
      .map((each) => [each.source, ...counts.map((count) => grouped(each[count]))]),
  });
}

export function describeFiles({ files }: RunSummary): string {
  const handled = [
    `${counted(files.parsed, 'file')} read`,
    files.removed > 0 && `${grouped(files.removed)} removed`,
    files.ignored > 0 && `${grouped(files.ignored)} ignored`,
  ];
  return handled.filter(Boolean).join(', ');
}

const MAX_WARNINGS_SHOWN = 20;

/** The lines that follow the closing one, after a dry run too. */
export function noticesOf({ deliveries, files, tables }: RunSummary): string[] {
  const warnings = files.warnings ?? [];
  const causes = [...new Map(warnings.map((each) => [each.cause, each])).values()];
  const shown = new Set(mostTelling(causes, MAX_WARNINGS_SHOWN).map(({ cause }) => cause));
  return [
    ...byCause(warnings.filter(({ cause }) => shown.has(cause))).map((line) => `Warning for ${line}`),
    ...(causes.length > shown.size ? ['There are more warnings for files.'] : []),
    ...deliveries.flatMap(({ sink, rows }) =>
      rows === undefined ? [] : [`Delivered ${counted(rows, 'row')} to ${sink}.`],
    ),
    ...(files.newFields.length > 0 ? [`New fields in bronze, not read: ${files.newFields.join(', ')}.`] : []),
    ...tables.flatMap(({ name, rowsComputed, undeclaredColumns }) =>
      rowsComputed > 0 && undeclaredColumns
        ? [
            `${name} has columns that its model does not update: ${undeclaredColumns.join(', ')}. \`pitwall run --rebuild ${name}\` drops them.`,
          ]
        : [],
    ),
  ];
}

function pointerToStatus({ files, sources, failedChecks }: RunSummary): string[] {
  const quarantined = sum(sources, (source) => source.quarantined);
  const warnings = failedChecks.filter((check) => check.level === 'warning').length;
  const notes = [
    quarantined > 0 && `${counted(quarantined, 'row')} in quarantine`,
    files.rejected.length > 0 && `${counted(files.rejected.length, 'file')} rejected`,
    files.stillRejected > 0 && `${counted(files.stillRejected, 'file')} rejected earlier`,
    files.held > 0 && `${counted(files.held, 'file')} held back by a rollback`,
    warnings > 0 && counted(warnings, 'warning'),
  ].filter(Boolean);
  return notes.length > 0 ? [`${notes.join(', ')}: see \`pitwall status\`.`] : [];
}

/** What went wrong in a run, for stderr. */
export function troublesOf({
  dataset,
  files,
  freshness = [],
  deliveries,
  unrecorded,
  status,
  error,
}: RunSummary): string[] {
  return [
    ...freshness.flatMap((each) => (each.isLate ? `${dataset}/${each.source} ${lateness(each)}` : [])),
    ...(files.expiring ?? []).map(
      (source) =>
        `The oldest files of ${dataset}/${source} have left bronze, and their rows go with them. If they expired, give the source \`whenFileIsRemoved: 'keep'\`${status === 'failed' ? '' : ', and roll this run back'}.`,
    ),
    ...byCause(files.rejected).map((line) => `Rejected ${line}`),
    ...deliveries.flatMap((each) =>
      each.error ? [`Not delivered to ${each.sink}, which the next run will try again. ${each.error}`] : [],
    ),
    ...unrecorded,
    ...(status === 'failed' ? [`${dataset} failed. ${error}`] : []),
  ];
}

const MAX_PATHS_NAMED = 10;

/** One line for each cause, however many files it holds for. */
export function byCause(files: readonly { readonly path: string; readonly cause: string }[]): string[] {
  return [...groupBy(files, ({ cause }) => cause)].map(([cause, group]) => {
    const paths = group
      .slice(0, MAX_PATHS_NAMED)
      .map(({ path }) => path)
      .join(', ');
    const named = group.length > MAX_PATHS_NAMED ? `such as ${paths}` : paths;
    return group.length > 1 ? `${counted(group.length, 'file')} (${named}): ${cause}` : `${paths}: ${cause}`;
  });
}
