import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, PitwallError } from '../errors.ts';
import { type Head, type Lease, readHead, swapHead } from './head.ts';
import type { RunContext } from './run.ts';

/** Longer than any one step may take: a Lambda has 15 minutes. */
const LEASE_MILLIS = 20 * 60_000;
const POLL_MILLIS = 200;

/** The runs that live in this process now. */
const living = new Set<string>();

function leaseFor({ lake, run }: RunContext, process: Lease['process']): Lease {
  return { runId: run.id, expiresAt: Date.now() + LEASE_MILLIS, process, lake: lake.store.uri('') };
}

/** Makes this run the dataset's one writer. If another run is, returns that run's lease. */
export async function acquireLease(
  context: RunContext,
  process?: Lease['process'],
): Promise<Lease | undefined> {
  const { lake, dataset, run } = context;
  for (;;) {
    const head = await readHead(lake.store, dataset.name);
    const lease = leaseFor(context, process);
    if (head.lease && head.lease.runId !== run.id && stillHolds(head.lease, lease)) return head.lease;
    if (await swapHead(lake.store, dataset.name, head, { lease })) return undefined;
  }
}

/** The head, or a failure if another run has taken over. */
export async function confirmLease({ lake, dataset, run }: RunContext): Promise<Head> {
  const head = await readHead(lake.store, dataset.name);
  if (head.lease?.runId === run.id) return head;
  throw new PitwallError(
    `This run's lease on ${dataset.name} expired and another run took over. Leave the work to it.`,
  );
}

/** Renews the lease and changes the head in one step, or fails if another run has taken over. */
export async function whileLeased(context: RunContext, change: Partial<Head> = {}): Promise<Head> {
  for (;;) {
    const head = await confirmLease(context);
    const changes = { ...change, lease: leaseFor(context, head.lease?.process) };
    if (await swapHead(context.lake.store, context.dataset.name, head, changes))
      return { ...head, ...changes };
  }
}

export async function releaseLease({ lake, dataset, run }: RunContext): Promise<void> {
  for (;;) {
    const head = await readHead(lake.store, dataset.name);
    if (
      head.lease?.runId !== run.id ||
      (await swapHead(lake.store, dataset.name, head, { lease: undefined }))
    )
      return;
  }
}

/** Waits for the lease, and holds it for as long as `work` takes in this process. */
export async function withLease<T>(
  context: RunContext,
  onProgress: (activity: string) => void,
  work: (leased: RunContext) => Promise<T>,
): Promise<T> {
  const acquire = (): Promise<Lease | undefined> =>
    acquireLease(context, { host: hostname(), pid: process.pid });
  let heartbeat: NodeJS.Timeout | undefined;
  living.add(context.run.id);
  try {
    for (let holder = await acquire(); holder; holder = await acquire()) {
      onProgress(`Waiting for run ${holder.runId}`);
      await sleep(POLL_MILLIS);
    }
    // A renewal that fails shows at the next step that needs the lease.
    heartbeat = setInterval(() => whileLeased(context).catch(() => {}), LEASE_MILLIS / 4).unref();
    return await work({ ...context, run: { ...context.run, startedAt: Date.now() } });
  } finally {
    clearInterval(heartbeat);
    living.delete(context.run.id);
    // A lease that cannot be released ends with this process, or expires.
    await releaseLease(context).catch(() => {});
  }
}

function stillHolds(held: Lease, wanted: Lease): boolean {
  const holderDied =
    held.process && held.process.host === wanted.process?.host && !isAlive(held.process.pid, held.runId);
  return held.expiresAt > Date.now() && held.lake === wanted.lake && !holderDied;
}

function isAlive(pid: number, runId: string): boolean {
  try {
    return pid === process.pid ? living.has(runId) : process.kill(pid, 0);
  } catch (error) {
    return !hasCode(error, 'ESRCH');
  }
}
