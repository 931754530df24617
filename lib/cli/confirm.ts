import { once } from 'node:events';
import { createInterface } from 'node:readline/promises';
import { UsageError } from '../errors.ts';
import { remark } from './terminal.ts';

/** Asks before what cannot be undone. `doing` names that, such as `Dropping orders`. */
export async function confirm(doing: string, warning: string, question: string): Promise<boolean> {
  if (!process.stdin.isTTY)
    throw new UsageError(`${doing} cannot be undone, and there is no terminal to ask on. Add --yes.`);
  remark(`${warning} It cannot be undone.`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  // Ctrl-C and Ctrl-D are a no.
  const answer = await Promise.race([
    terminal.question(`${question} [y/N] `).catch(() => ''),
    once(terminal, 'close').then(() => ''),
  ]);
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}
