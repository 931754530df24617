import type { Requested, Running } from '../lib/aws/execution.ts';
import { onLake } from '../lib/aws/invocation.ts';
import { logger } from '../lib/aws/logger.ts';
import { datasetNamed, limitsOf } from '../lib/config/project.ts';
import { hasNews } from '../lib/pipeline/steps/plan.ts';
import { acquireLease, releaseLease } from '../lib/state/lease.ts';
import { newRun } from '../lib/state/run.ts';

const MAX_WAIT_SECONDS = 15;

/** Returns a state with a time to wait, or with a run that holds the lease, or with neither if none is needed. */
export const handler = onLake(async ({ project, lake }, event: Requested): Promise<Requested | Running> => {
  const { waitSeconds = 1, ...state } = event;
  const dataset = datasetNamed(project, state.request.dataset);
  logger.appendKeys({ dataset: dataset.name, runId: state.runId });
  const configured = {
    limits: limitsOf(project, dataset),
    engine: project.config.datasets?.[dataset.name]?.engine,
  };
  const run = { ...newRun({ ...configured, ...state.request }), id: state.runId };
  const early = (state.request.notBefore ?? 0) - run.startedAt;
  if (early > 0) return { ...state, waitSeconds: Math.ceil(early / 1000) };

  const context = { lake, dataset, run };
  if (await acquireLease(context)) {
    // The holder may have listed bronze before our upload, or may fail, so we wait for a turn of our own.
    return state.request.onlyIfFree
      ? state
      : { ...state, waitSeconds: Math.min(2 * waitSeconds, MAX_WAIT_SECONDS) };
  }
  // If looking fails, the run goes ahead: its own steps then try again, and record the failure.
  const needed = !state.request.onlyIfNews || (await hasNews(context).catch(() => true));
  if (needed) return { ...state, run };
  await releaseLease(context);
  return state;
});
