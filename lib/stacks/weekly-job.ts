import { Duration } from 'aws-cdk-lib';
import { Schedule } from 'aws-cdk-lib/aws-events';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { Choice, Condition, type StateMachine, Succeed, Wait, WaitTime } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { machineName } from '../config/aws-names.ts';
import type { PitwallStack } from './pitwall-stack.ts';
import { invoke, stateMachine } from './state-machine.ts';

/** A day's work, after a delay of up to half a day. */
const TIMEOUT = Duration.hours(36);
/** Work that stopped early may have met an API's hourly limit. */
const PAUSE = Duration.minutes(15);

/** By Tuesday both APIs have Sunday's race. */
const WEEK_DAYS = { Fetch: 'TUE', Maintenance: 'WED' } as const;

export type WeeklyJob = keyof typeof WEEK_DAYS;

export const weeklySchedule = (job: WeeklyJob): Schedule =>
  Schedule.cron({ weekDay: WEEK_DAYS[job], hour: '3', minute: '0' });

/** Calls a Lambda with a `JobRequest`, and again while its `JobProgress` says that 15 minutes were not enough. */
export function weeklyMachine(stack: PitwallStack, job: WeeklyJob, lambda: IFunction): StateMachine {
  const scope = new Construct(stack, `Weekly${job}`);
  const work = invoke(scope, 'Work', lambda, '$.progress');
  const pause = new Wait(scope, 'Pause', { time: WaitTime.duration(PAUSE) });
  work.next(
    new Choice(scope, 'Is it complete?')
      .when(Condition.booleanEquals('$.progress.complete', false), pause.next(work))
      .otherwise(new Succeed(scope, 'Done')),
  );
  const delay = new Wait(scope, 'Delay', { time: WaitTime.secondsPath('$.delaySeconds') });
  const start = new Choice(scope, 'Is it delayed?')
    .when(Condition.isPresent('$.delaySeconds'), delay.next(work))
    .otherwise(work);
  return stateMachine(scope, machineName(stack.stage, job), start, TIMEOUT);
}
