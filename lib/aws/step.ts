import { datasetNamed } from '../config/project.ts';
import { StillRunning } from '../engines/athena/service.ts';
import { PitwallError } from '../errors.ts';
import { confirmLease, whileLeased } from '../state/lease.ts';
import type { RunContext } from '../state/run.ts';
import { RUN_HOURS, type Running, type StepProgress } from './execution.ts';
import { type Handler, type Invocation, onLake } from './invocation.ts';
import { logger } from './logger.ts';

/** A Lambda's 15 minutes, and one to spare. */
const STEP_MILLIS = 16 * 60_000;

/** After this a step leaves the waiting to the state machine, where it is free. */
const PATIENCE_MILLIS = 60_000;

/** The state machine's order sees to it that a step has what it reads. In a Map, that includes the item's task. */
type StepEvent = Required<Running> & { readonly task: number };

type Step<Event, Result> = (context: RunContext, event: Event, invocation: Invocation) => Promise<Result>;

/** The handler for a step that closes a run, which it must do however far that got, and even without the lease. */
export function closingStep<Result, Event extends Running = Running>(
  work: Step<Event, Result>,
): Handler<Event, Result> {
  return onLake((invocation, event) => {
    const { request, run } = event;
    logger.appendKeys({ dataset: request.dataset, runId: run.id });
    const dataset = datasetNamed(invocation.project, request.dataset);
    return work({ lake: invocation.lake, dataset, run }, event, invocation);
  });
}

/** The handler for a step under the lease. That is renewed only when due, so parallel tasks seldom race for it. */
export function leasedStep<Result>(work: Step<StepEvent, Result>): Handler<StepEvent, Result> {
  return closingStep(async (context, event: StepEvent, invocation) => {
    logger.appendKeys({ task: event.task });
    if (Date.now() > event.timeoutAt) {
      throw new PitwallError(
        `The run timed out after ${RUN_HOURS} hours, counting its wait for the lease. ` +
          'Raise aws.concurrency, or upload the files in parts.',
      );
    }
    const { lease } = await confirmLease(context);
    if (Number(lease?.expiresAt) < Date.now() + STEP_MILLIS) await whileLeased(context);
    return work(context, event, invocation);
  });
}

/** The handler for a step that may wait for Athena. */
export function resumableStep(work: Step<StepEvent, void>): Handler<StepEvent, StepProgress> {
  return leasedStep(async (context, event, invocation) => {
    try {
      await work({ ...context, deadline: Date.now() + PATIENCE_MILLIS }, event, invocation);
      return { done: true };
    } catch (error) {
      if (error instanceof StillRunning) return { done: false };
      throw error;
    }
  });
}
