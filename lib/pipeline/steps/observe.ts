import type { RunWork } from '../../observe/close-run.ts';
import { closeRun, NO_WORK } from '../../observe/close-run.ts';
import type { RunSummary } from '../../observe/run-summary.ts';
import type { RunContext } from '../../state/run.ts';
import { routing } from '../routing/routing.ts';
import { audited } from './audit.ts';
import type { Plan } from './plan.ts';
import { stagingResult } from './stage.ts';
import { readTransformed } from './transform.ts';

/** How far a run got: what its steps returned, and the error that stopped it, if any. */
export interface Progress {
  plan?: Plan;
  /** Known once staging is closed. */
  transformTasks?: number;
  error?: string;
}

async function readWork(context: RunContext, { plan, transformTasks }: Progress): Promise<RunWork> {
  if (!plan || transformTasks === undefined) return NO_WORK;
  const checks = await audited.find(context);
  return {
    staged: await stagingResult.readAll(context, plan.stagingTasks),
    routed: await routing.read(context),
    checks: checks ?? [],
    builds: checks ? (await readTransformed(context, transformTasks)).builds : [],
  };
}

/** Closes the run with what its steps did, however far they got. */
export async function observe(context: RunContext, progress: Progress): Promise<RunSummary> {
  // A run that took over the lease may have swept this one's step outputs away.
  const work = await readWork(context, progress).catch(() => NO_WORK);
  return closeRun(context, { ...work, plan: progress.plan, error: progress.error });
}
