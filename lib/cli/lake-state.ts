import { readHead } from '../state/head.ts';
import { publishedFiles } from '../state/ledger.ts';
import type { Workspace } from './workspace.ts';

/** What the datasets' heads and ledgers have to say. */
export async function describeState({ lake: { store }, datasets }: Workspace): Promise<string[]> {
  const [writers, rejections, holds]: [string[], string[], string[]] = [[], [], []];
  for (const { name } of datasets) {
    const head = await readHead(store, name);
    if (head.lease) {
      const { runId, process, expiresAt } = head.lease;
      const where = process ? ` (process ${process.pid} on ${process.host})` : '';
      writers.push(`${name}: run ${runId}${where} has the lease until ${new Date(expiresAt).toISOString()}.`);
    }
    if (head.unfinished.length > 0)
      writers.push(`${name}: a publication is not finished. The next run finishes it.`);
    for (const { path, rejected, staged, held } of await publishedFiles(store, head)) {
      const kept = staged.length > 0 ? ' The rows that were read from it are kept.' : '';
      if (rejected) rejections.push(`${name}/${path}: ${rejected}${kept}`);
      if (held)
        holds.push(`${name}/${path}: ${held.removed ? 'Its removal' : 'Its content'} is held back.${kept}`);
    }
  }
  return [
    ['In progress', ...writers],
    ['Rejected files (read again when they change)', ...rejections],
    ['Held back by a rollback (until they change, or `pitwall run --readmit`)', ...holds],
  ].flatMap((lines) => (lines.length > 1 ? [lines.join('\n')] : []));
}
