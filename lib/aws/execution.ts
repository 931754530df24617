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
}

/** Each optional field is the result of a step, once that has run. */
export interface Running extends Requested {
  readonly run: Run;
  readonly planned?: { readonly plan: Plan; readonly tasks: readonly number[] };
  readonly routed?: { readonly tasks: readonly number[] };
  readonly failure?: { readonly Error: string; readonly Cause?: string };
}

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
}

/** What a weekly job's Lambda returns. It is called again until it is complete. */
export interface JobProgress {
  readonly complete: boolean;
}
