import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { scratchFolder } from '../../support/files.ts';
import { PYTHON, tool } from '../../support/interop.ts';

/** Starts a script of this folder that answers requests in turn, through replies.py. */
export const startPython = (script: string, args: string[] = [], env: object = {}) =>
  startProgram(PYTHON, [fileURLToPath(new URL(script, import.meta.url)), ...args], {
    TZ: 'UTC',
    PYTHONPYCACHEPREFIX: tool('pycache'),
    ...env,
  });

/** Starts a program that answers each line of JSON with one that has a `value` or an `error`. */
export function startProgram(command: string, args: string[], env: object) {
  const child = spawn(command, args, { cwd: scratchFolder(), env: { ...process.env, ...env } });
  const closed = once(child, 'close');
  const log = text(child.stderr);
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();

  return {
    async ask(request: object) {
      child.stdin.write(`${JSON.stringify(request)}\n`);
      const reply = await replies.next();
      if (reply.done) throw new Error(`${args.join(' ')} ended:\n${await log}`);
      const { value, error } = JSON.parse(reply.value);
      if (error) throw new Error(error);
      return value;
    },

    async stop() {
      child.stdin.end();
      await closed;
    },
  };
}
