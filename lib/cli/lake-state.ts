import { posix } from 'node:path';
import { groupBy } from '../collections.ts';
import { everyDataset } from '../config/project.ts';
import { messageOf } from '../errors.ts';
import { freshnessOf, lateness } from '../observe/freshness.ts';
import { undefinedTables } from '../operations/drop.ts';
import { ignoredFiles } from '../operations/status.ts';
import { pauseOf } from '../state/back-off.ts';
import { readErasures } from '../state/erasures.ts';
import { readHead } from '../state/head.ts';
import { publishedFiles } from '../state/ledger.ts';
import { publishedTables, undeclaredColumns } from '../state/published.ts';
import { grouped, toTheSecond } from '../wording.ts';
import { byCause } from './summary.ts';
import type { Workspace } from './workspace.ts';

/** So many files whose names differ only in their digits are named one by one. */
const MAX_ALIKE = 3;

/** What the datasets' heads and ledgers, bronze and the catalog have to say. */
export async function describeState(workspace: Workspace): Promise<string[]> {
  const { store } = workspace.lake;
  const [writers, pauses, holds, ignored]: [string[], string[], string[], string[]] = [[], [], [], []];
  const [stale, late]: [string[], string[]] = [[], []];
  const rejections: { path: string; cause: string }[] = [];
  for (const dataset of workspace.datasets) {
    const { name } = dataset;
    const head = await readHead(store, name);
    if (head.lease) {
      const { runId, process, expiresAt } = head.lease;
      const where = process ? ` (process ${process.pid} on ${process.host})` : '';
      writers.push(`${name}: run ${runId}${where} has the lease until ${new Date(expiresAt).toISOString()}.`);
    }
    if (head.unfinished.length > 0)
      writers.push(`${name}: a publication is not finished. The next run finishes it.`);
    if ((await readErasures(store, name)).isUnfinished)
      writers.push(`${name}: an erasure is not finished. \`pitwall erase ${name}\` finishes it.`);
    const pause = await pauseOf(store, name);
    if (pause) {
      pauses.push(
        `${name}: ${pause.count} runs failed on the same files. The next try is after ${toTheSecond(pause.retryAt)}; \`pitwall run ${name}\` tries now.`,
      );
    }
    const files = await publishedFiles(store, head);
    for (const each of head.ledger ? freshnessOf(dataset, files, Date.now()) : [])
      if (each.isLate) late.push(`${name}/${each.source} ${lateness(each)}`);
    for (const { path, rejected, staged, held } of files) {
      const kept = staged.length > 0 ? ' The rows that were read from it are kept.' : '';
      if (rejected) rejections.push({ path: `${name}/${path}`, cause: rejected + kept });
      if (held)
        holds.push(`${name}/${path}: ${held.removed ? 'Its removal' : 'Its content'} is held back.${kept}`);
    }
    ignored.push(...condensed((await ignoredFiles(store, dataset, files)).map((path) => `${name}/${path}`)));
    for (const published of await publishedTables(workspace.lake, dataset)) {
      stale.push(...undeclaredColumns(published).map((column) => `${published.table.name}.${column}`));
    }
  }
  return [
    ['Late sources', ...late],
    ['In progress', ...writers],
    ['Automatic runs are paused (until bronze or the deployment changes)', ...pauses],
    ['Rejected files (read again when they change)', ...byCause(rejections)],
    ['Ignored files (no source takes them, or they hold no rows)', ...ignored],
    ['Held back by a rollback (until they change, or `pitwall run --readmit`)', ...holds],
    ['Columns that no model updates (`pitwall run --rebuild TABLE` drops them)', ...stale],
    [
      'Tables that no definition has (`pitwall drop TABLE` removes one)',
      ...(await undefinedNames(workspace)),
    ],
  ].flatMap((lines) => (lines.length > 1 ? [lines.join('\n')] : []));
}

function condensed(paths: readonly string[]): string[] {
  const alike = groupBy(paths, (path) => posix.basename(path).replace(/\d+/g, '0'));
  return [...alike.values()].flatMap((group) =>
    group.length > MAX_ALIKE
      ? [`${group[0]}, and ${grouped(group.length - 1)} more with such a name`]
      : group,
  );
}

/** Listing a catalog takes permissions that the rest of the status does not. */
function undefinedNames(workspace: Workspace): Promise<string[]> {
  return undefinedTables(workspace.lake, everyDataset(workspace)).then(
    (tables) => tables.map(({ name }) => name),
    (error) => [`Not known, because the catalog could not be listed: ${messageOf(error)}`],
  );
}
