import type { RunSummary } from '../observe/run-summary.ts';
import type { DryRunSummary } from '../pipeline/dry-run.ts';
import { counted, grouped } from '../wording.ts';
import { describeChanges, describeCheck } from './dry-run-summary.ts';
import { describeFiles, noticesOf, troublesOf } from './summary.ts';

/** Text from data stands only in here, behind a fence longer than any of its own. */
function fenced(lines: readonly string[], language = 'text'): string[] {
  const text = lines.join('\n');
  const fence = '`'.repeat(Math.max(3, ...(text.match(/`+/g) ?? []).map(({ length }) => length + 1)));
  return lines.length > 0 ? [`${fence}${language}\n${text}\n${fence}`] : [];
}

/** What a run would do, to post on a pull request. */
export function dryRunInMarkdown(summary: RunSummary): string {
  const { dataset, tables, failedChecks, status } = summary as DryRunSummary;
  const changed = tables.filter((table) => table.changed);
  const outcome =
    status === 'failed' ? 'the run would fail' : `${counted(changed.length, 'table')} would be updated`;
  const rows = changed.map(
    ({ name, rows, rowsAdded, rowsChanged, rowsRemoved }) =>
      `| \`${name}\` | ${[rows, rowsAdded, rowsChanged, rowsRemoved].map(grouped).join(' | ')} |`,
  );
  const examples = changed
    .flatMap(describeChanges)
    .map((text) => text.replace(/^ {2}(?=[+-] )/gm, '').replace(/^ {2}~/gm, '!'));
  return [
    `### \`${dataset}\`: ${outcome}`,
    `${describeFiles(summary)}.`,
    ...(rows.length > 0
      ? [['| Table | Rows | Added | Changed | Removed |', '|---|--:|--:|--:|--:|', ...rows].join('\n')]
      : []),
    ...fenced(examples, 'diff'),
    ...(failedChecks.length > 0
      ? ['**Checks that fail**', ...fenced(failedChecks.flatMap(describeCheck))]
      : []),
    ...fenced([...troublesOf(summary), ...noticesOf(summary)]),
  ]
    .join('\n\n')
    .concat('\n');
}
