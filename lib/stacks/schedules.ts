import { Duration } from 'aws-cdk-lib';
import { Rule, RuleTargetInput, Schedule } from 'aws-cdk-lib/aws-events';
import { SfnStateMachine } from 'aws-cdk-lib/aws-events-targets';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import type { JobRequest, RunRequest } from '../aws/execution.ts';
import { intervalMillis } from '../config/interval.ts';
import type { Project } from '../config/project.ts';
import { UsageError } from '../errors.ts';

const MINUTE = 60_000;
const SWEEP_INTERVAL = '1h';

export function startOnSchedule(
  scope: Construct,
  schedule: Schedule,
  machine: IStateMachine,
  request: RunRequest | JobRequest,
  deadLetterQueue: IQueue,
): void {
  const target = new SfnStateMachine(machine, {
    input: RuleTargetInput.fromObject(request),
    deadLetterQueue,
  });
  new Rule(scope, `Schedule-${request.dataset}`, { schedule, targets: [target] });
}

/** Each dataset runs as often as its `every` says. The others are swept for an upload that was missed or that failed. */
export function runSchedules({ config, datasets }: Project): { schedule: Schedule; request: RunRequest }[] {
  return datasets.map(({ name, sinks = [] }) => {
    const every = config.datasets?.[name]?.every;
    const minutes = Number(intervalMillis(every ?? SWEEP_INTERVAL)) / MINUTE;
    if (!Number.isInteger(minutes)) {
      throw new UsageError(
        `datasets.${name}.every is ${every}, but AWS schedules by whole minutes. Give 1m or more.`,
      );
    }
    // Only a run tries a failed delivery again, so a dataset with a topic gets one even without news.
    const onlyIfNews = every === undefined && !sinks.some(({ type }) => type === 'kafka');
    return {
      schedule: Schedule.rate(Duration.minutes(minutes)),
      request: { dataset: name, onlyIfNews, onlyIfFree: true },
    };
  });
}
