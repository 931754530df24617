import { vi } from 'vitest';
import { main } from '../../lib/cli/program.ts';

/** Runs a command line in this process, which spares it the start of Node and of DuckDB. One at a time. */
export async function pitwallHere(args: string[], { cwd }: { cwd: string }) {
  const output = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((stream) =>
    vi.spyOn(process[stream], 'write').mockImplementation((text) => {
      output[stream] += text;
      return true;
    }),
  );
  const home = process.cwd();
  process.chdir(cwd);
  try {
    await main(args);
    return { status: process.exitCode ?? 0, ...output };
  } finally {
    process.exitCode = undefined;
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
  }
}
