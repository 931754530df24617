import type { Plan } from '../pipeline/steps/plan.ts';
import type { Run, RunSettings } from '../state/run.ts';

// What the state machine passes between its Lambdas. An execution makes one run at most.

/** An execution's input. Its limits and engine default to those of the deployed config. */
export interface RunRequest extends Partial<RunSettings> {
  readonly dataset: string;
  /**
   * Whether to make no run if there is nothing to do.
   * @default false
   */
  readonly onlyIfNews?: boolean;
  /**
   * Whether to make no run if another is under way, so that those of a schedule do not pile up.
   * @default false
   */
  readonly onlyIfFree?: boolean;
  /**
   * When to look at bronze, in milliseconds since 1970.
   * @default at once
   */
  readonly notBefore?: number;
}

export interface Requested {
  readonly execution: string;
  readonly runId: string;
  readonly request: RunRequest;
  /** Set while it is too early, or another run holds the lease. */
  readonly waitSeconds?: number;
  /** When the run is to be given up, in milliseconds since 1970. The first step sets it. */
  readonly timeoutAt?: number;
}

/** Each optional field is the result of a step, once that has run. */
export interface Running extends Requested {
  readonly run: Run;
  /** A digest of what the run was given. Absent if it never got the lease, or could not look. */
  readonly inputs?: string;
  readonly planned?: { readonly plan: Plan; readonly tasks: readonly number[] };
  readonly routed?: { readonly tasks: readonly number[] };
  readonly failure?: { readonly Error: string; readonly Cause?: string };
}

/**
 * After this long an execution starts no more work, and closes its run as failed. Waiting so long
 * for the lease takes half of the 25,000 events that it may have.
 */
export const RUN_HOURS = 6;

/** What a step that may wait for Athena returns. It is called again until it is done. */
export interface StepProgress {
  readonly done: boolean;
}

/** The name of an error that another try would only repeat, such as a failed check. */
export const REFUSED = 'Pitwall.Refused';

export const taskIndices = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** A Lambda's error arrives as JSON in the cause. An error of Step Functions itself is plain text. */
export function causeOf({ Error: name, Cause: cause }: NonNullable<Running['failure']>): string {
  try {
    return JSON.parse(cause ?? '').errorMessage ?? `${name}: ${cause}`;
  } catch {
    return cause ? `${name}: ${cause}` : name;
  }
}

/** The input of a weekly job. */
export interface JobRequest {
  readonly dataset: string;
  /** @default it starts at once */
  readonly delaySeconds?: number;
}

/** What a weekly job's Lambda returns. It is called again until it is complete. */
export interface JobProgress {
  readonly complete: boolean;
}
