import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { sum } from '../lib/collections.ts';

const SAMPLE_MILLIS = 50;

export interface Finished {
  readonly seconds: number;
  /** The peak resident memory of the process plus that of each descendant. 0 where there is no /proc. */
  readonly peakBytes: number;
  readonly stdout: string;
}

/** Runs a program to its end, and throws if it fails. */
export const runProcess = (program: string, ...args: string[]): Promise<Finished> =>
  runProcessIn('.', program, ...args);

export async function runProcessIn(cwd: string, program: string, ...args: string[]): Promise<Finished> {
  const since = performance.now();
  const child = spawn(program, args, { cwd, stdio: ['ignore', 'pipe', 'pipe'] });
  let peakBytes = 0;
  const sampler = setInterval(() => {
    peakBytes = Math.max(peakBytes, peakOfTree(String(child.pid)));
  }, SAMPLE_MILLIS);
  const [[status], stdout, stderr] = await Promise.all([
    once(child, 'close'),
    text(child.stdout),
    text(child.stderr),
  ]).finally(() => clearInterval(sampler));
  const seconds = (performance.now() - since) / 1000;
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} ended with ${status}:\n${stderr}`);
  return { seconds, peakBytes, stdout };
}

/** The kernel keeps each peak, so sampling can miss only one in a process's last moments. */
function peakOfTree(pid: string): number {
  const [, kibibytes = 0] = /VmHWM:\s*(\d+)/.exec(procFile(`${pid}/status`)) ?? [];
  const children = procFile(`${pid}/task/${pid}/children`).match(/\d+/g) ?? [];
  return Number(kibibytes) * 1024 + sum(children, peakOfTree);
}

/** Empty once the process has ended. */
function procFile(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}
