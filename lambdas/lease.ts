import { variable } from '../lib/aws/environment.ts';
import { type Requested, RUN_HOURS, type Running, type RunRequest } from '../lib/aws/execution.ts';
import { onLake } from '../lib/aws/invocation.ts';
import { logger } from '../lib/aws/logger.ts';
import { datasetNamed, limitsOf } from '../lib/config/project.ts';
import { needsRun } from '../lib/pipeline/steps/plan.ts';
import { sinksAreBehind } from '../lib/sinks/backlog.ts';
import { forgetFailures, inputsOf, pauseOf } from '../lib/state/back-off.ts';
import { acquireLease, releaseLease } from '../lib/state/lease.ts';
import { newRun, type RunContext } from '../lib/state/run.ts';

const MAX_WAIT_SECONDS = 15;

/** Returns a state with a time to wait, or with a run, or with neither if none is needed. */
export const handler = onLake(async ({ project, lake }, event: Requested): Promise<Requested | Running> => {
  const { waitSeconds = 1, ...state } = { timeoutAt: Date.now() + RUN_HOURS * 3_600_000, ...event };
  const dataset = datasetNamed(project, state.request.dataset);
  logger.appendKeys({ dataset: dataset.name, runId: state.runId });
  const configured = {
    limits: limitsOf(project, dataset),
    engine: project.config.datasets?.[dataset.name]?.engine,
  };
  const run = { ...newRun({ ...configured, ...state.request }), id: state.runId };
  const early = (state.request.notBefore ?? 0) - run.startedAt;
  if (early > 0) return { ...state, waitSeconds: Math.ceil(early / 1000) };
  // The next step finds that the time is up, and so the run is recorded as any other that failed.
  if (run.startedAt > state.timeoutAt) return { ...state, run };

  const context = { lake, dataset, run };
  if (await acquireLease(context)) {
    // The holder may have listed bronze before our upload, or may fail, so we wait for a turn of our own.
    return state.request.onlyIfFree
      ? state
      : { ...state, waitSeconds: Math.min(2 * waitSeconds, MAX_WAIT_SECONDS) };
  }
  // If looking fails, the run goes ahead: its own steps then try again, and record the failure.
  const due = await whetherDue(context, state.request).catch(() => ({}));
  if (due) return { ...state, ...due, run };
  await releaseLease(context);
  return state;
});

/** What a run would be given, or undefined if none is to be made. */
async function whetherDue(
  context: RunContext,
  request: RunRequest,
): Promise<Pick<Running, 'inputs'> | undefined> {
  const { lake, dataset } = context;
  if (request.onlyIfNews && !(await needsRun(context)) && !(await sinksAreBehind(lake.store, dataset))) {
    // What failed is gone from bronze.
    await forgetFailures(context);
    return undefined;
  }
  const inputs = await inputsOf(context, variable('PITWALL_CODE_HASH'));
  const pause =
    request.onlyIfNews || request.onlyIfFree ? await pauseOf(lake.store, dataset.name) : undefined;
  if (pause?.inputs !== inputs) return { inputs };
  logger.warn('Paused, because the same load keeps failing', { ...pause });
  return undefined;
}
