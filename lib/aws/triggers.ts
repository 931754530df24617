import type { Job } from '../config/aws-names.ts';
import type { Project } from '../config/project.ts';
import { intervalMillis } from '../define/interval.ts';
import { digest } from '../digest.ts';
import { UsageError } from '../errors.ts';
import { bronzeFolder } from '../state/lake.ts';
import type { JobRequest, RunRequest } from './execution.ts';
import { existingBronzeOf } from './existing-bronze.ts';

// The rules know no datasets. They put messages in one queue, and this says which executions each one starts.

const DEFAULT_GATHER_SECONDS = 30;
/** For the clocks of two Lambdas, which differ a little. */
const MARGIN_MILLIS = 1000;
/** Finds an upload whose event was lost, or whose run failed. */
const SWEEP_INTERVAL = '1h';
/** Weekly jobs start apart, so that they do not compete for the operations tables or for a new account's few Lambdas. */
const SPACING = { mostSeconds: 3600, allWithinSeconds: 12 * 3600 };

/** What a schedule sends. */
export type Tick = { readonly job: 'Run'; readonly minutes: number } | { readonly job: Exclude<Job, 'Run'> };

interface S3Event {
  readonly detail: { readonly bucket: { readonly name: string }; readonly object: { readonly key: string } };
}

/** An S3 event says no more than "look", and so does a dataset's name. */
export type Message = Tick | S3Event | { readonly dataset: string };

/** Step Functions allows one execution of a name, so a message that comes twice starts nothing twice. */
export interface Execution {
  readonly job: Job;
  readonly name: string;
  readonly input: RunRequest | JobRequest;
}

export function minutesBetweenRuns({ config }: Project, dataset: string): number {
  const every = config.datasets?.[dataset]?.every ?? SWEEP_INTERVAL;
  const minutes = Number(intervalMillis(every)) / 60_000;
  if (Number.isInteger(minutes)) return minutes;
  throw new UsageError(
    `datasets.${dataset}.every is ${every}, but AWS schedules by whole minutes. Give 1m or more.`,
  );
}

export function executionsFor(project: Project, message: Message, messageId: string): Execution[] {
  if (!('job' in message)) {
    const datasets = 'dataset' in message ? [message.dataset] : readersOf(project, message);
    return datasets.map((dataset) => gathered(project, dataset));
  }
  // With a dataset's 64 characters, this fills the 80 that a name may have.
  const suffix = digest(messageId).slice(0, 15);
  return dueAt(project, message).map((input) => ({
    job: message.job,
    name: `${input.dataset}-${suffix}`,
    input,
  }));
}

function readersOf({ config, datasets }: Project, { detail: { bucket, object } }: S3Event): string[] {
  const existing = existingBronzeOf(config).filter((each) => each.bucket === bucket.name);
  const folders =
    existing.length > 0
      ? existing
      : datasets.map(({ name }) => ({ dataset: name, prefix: `${bronzeFolder(name)}/` }));
  return folders.filter(({ prefix }) => object.key.startsWith(prefix)).map(({ dataset }) => dataset);
}

/** Time is cut into windows. All the uploads of one share an execution, which is named after it and waits for its end. */
function gathered({ config }: Project, dataset: string): Execution {
  const windowMillis = 1000 * (config.aws?.gatherSeconds ?? DEFAULT_GATHER_SECONDS);
  const end = (Math.floor(Date.now() / windowMillis) + 1) * windowMillis;
  const name = `${dataset}-${new Date(end).toISOString().replace(/[-:]|\..*/g, '')}`;
  return { job: 'Run', name, input: { dataset, onlyIfNews: true, notBefore: end + MARGIN_MILLIS } };
}

function dueAt(project: Project, tick: Tick): (RunRequest | JobRequest)[] {
  const { config } = project;
  const all = project.datasets.map(({ name }) => name);
  if (tick.job === 'Run') {
    return all
      .filter((dataset) => minutesBetweenRuns(project, dataset) === tick.minutes)
      .map((dataset) => ({ dataset, onlyIfNews: !config.datasets?.[dataset]?.every, onlyIfFree: true }));
  }
  const datasets = tick.job === 'Fetch' ? [...new Set(config.aws?.weeklyFetch)] : all;
  const seconds = Math.min(SPACING.mostSeconds, Math.floor(SPACING.allWithinSeconds / datasets.length));
  return datasets.map((dataset, index) => ({ dataset, delaySeconds: index * seconds }));
}
