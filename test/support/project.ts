import { expect } from 'vitest';
import { pitwallHere } from '../cli/in-process.ts';
import { type Files, scratchFolder, writeFiles } from './files.ts';

export const moduleOf = (definition: object) =>
  `export default ${JSON.stringify({ name: 'd', ...definition })}`;

/** A working folder, with the dataset `d` if a definition is given, and the command line in it. */
export function project(files: Files = {}, definition?: object, config: object = {}) {
  const own = definition && {
    'd.ts': moduleOf(definition),
    'pitwall.config.json': JSON.stringify({ modules: ['d.ts'], builtIn: [], ...config }),
  };
  const cwd = scratchFolder({ ...own, ...files });
  const attempt = (...args: string[]) => pitwallHere(args, { cwd });
  async function run(...args: string[]) {
    const { status, stdout, stderr } = await attempt(...args);
    expect(status, stdout + stderr).toBe(0);
    return stdout + stderr;
  }
  const lines = async (...args: string[]) =>
    (await run(...args, '--format', 'csv')).trim().split('\n').slice(1);
  return {
    cwd,
    attempt,
    run,
    lines,
    write: (more: Files) => writeFiles(cwd, more),
    rows: (sql: string) => lines('query', `${sql} ORDER BY ALL`),
  };
}
