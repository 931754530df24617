import { Duration } from 'aws-cdk-lib';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { RUN_HOURS } from '../aws/execution.ts';
import { machineName } from '../config/aws-names.ts';
import type { StepName } from './permissions.ts';
import type { PitwallStack } from './pitwall-stack.ts';
import { invoke, stateMachine } from './state-machine.ts';

const { Choice, Condition, JsonPath } = sfn;

/** Step Functions' own timeout records nothing, so it comes only when a run has had time to close itself. */
const TIMEOUT = Duration.hours(RUN_HOURS + 2);
const FAILURE = '$.failure';
const HAS_WORK = '$.planned.plan.hasWork';
const ATHENA_WAIT = Duration.seconds(30);

/** One run of one dataset. The state is a `Requested`, then a `Running`, of lib/aws/execution.ts. */
export function runMachine(
  stack: PitwallStack,
  functions: Readonly<Record<StepName, IFunction>>,
): sfn.StateMachine {
  const scope = new Construct(stack, 'Run');
  const maxConcurrency = stack.settings.concurrency ?? 4;
  const step = (id: string, name: StepName, resultPath: string = JsonPath.DISCARD): sfn.TaskStateBase =>
    invoke(scope, id, functions[name], resultPath);
  // A step's queries go on in Athena when its Lambda has returned, and the next call picks them up.
  const untilDone = (task: sfn.TaskStateBase): sfn.Chain => {
    const wait = new sfn.Wait(scope, `${task.id}: wait for Athena`, {
      time: sfn.WaitTime.duration(ATHENA_WAIT),
    });
    const choice = new Choice(scope, `${task.id}: done?`).when(
      Condition.booleanEquals('$.progress.done', false),
      wait.next(task),
    );
    task.next(choice);
    return sfn.Chain.custom(task, [{ next: (after) => sfn.Chain.start(choice.otherwise(after)) }], choice);
  };
  const each = (id: string, itemsPath: string, task: sfn.IChainable): sfn.Map => {
    const itemSelector = {
      'request.$': '$.request',
      'run.$': '$.run',
      'timeoutAt.$': '$.timeoutAt',
      'task.$': '$$.Map.Item.Value',
    };
    // Each item gives back only its number, so the Map's own result stays small.
    const item = sfn.Chain.start(task).next(
      new sfn.Succeed(scope, `${id}: one done`, { outputPath: '$.task' }),
    );
    return new sfn.Map(scope, id, {
      itemsPath,
      itemSelector,
      maxConcurrency,
      resultPath: JsonPath.DISCARD,
    }).itemProcessor(item);
  };

  const done = new sfn.Succeed(scope, 'Done');
  const end = new Choice(scope, 'Did a step fail?')
    .when(
      Condition.isPresent(FAILURE),
      new sfn.Fail(scope, 'Failed', { errorPath: `${FAILURE}.Error`, causePath: `${FAILURE}.Cause` }),
    )
    .otherwise(done);
  // A report that cannot be drawn fails no run: the last one stays.
  const report = step('Report', 'report').addCatch(end, { resultPath: JsonPath.DISCARD }).next(end);

  // Whatever fails, the run is recorded and the lease is freed. Only then does the execution fail.
  const release = step('Release', 'release').next(
    new Choice(scope, 'Is there anything to report?')
      .when(Condition.isPresent(FAILURE), report)
      .when(Condition.booleanEquals(HAS_WORK, true), report)
      .otherwise(done),
  );
  const observe = step('Observe', 'observe').addCatch(release, { resultPath: FAILURE });
  observe.next(release);
  const observed = (state: sfn.TaskStateBase | sfn.Map): sfn.Chain =>
    sfn.Chain.start(state.addCatch(observe, { resultPath: FAILURE }));

  const work = observed(each('Stage all', '$.planned.tasks', step('Stage', 'stage')))
    .next(observed(step('Route', 'route', '$.routed')))
    .next(
      observed(
        each('Transform all', '$.routed.tasks', untilDone(step('Transform', 'transform', '$.progress'))),
      ),
    )
    .next(untilDone(step('Span batches', 'span', '$.progress').addCatch(observe, { resultPath: FAILURE })))
    .next(observed(step('Audit', 'audit')))
    .next(observed(step('Publish', 'publish')))
    .next(observe);
  const run = observed(step('Plan', 'plan', '$.planned')).next(
    new Choice(scope, 'Is there work?')
      .when(Condition.booleanEquals(HAS_WORK, true), work)
      .otherwise(observe),
  );

  const lease = step('Lease', 'lease', '$');
  const wait = new sfn.Wait(scope, 'Wait', { time: sfn.WaitTime.secondsPath('$.waitSeconds') });
  lease.next(
    new Choice(scope, 'Is it our turn?')
      .when(Condition.isPresent('$.waitSeconds'), wait.next(lease))
      .when(Condition.isPresent('$.run'), run)
      .otherwise(new sfn.Succeed(scope, 'Nothing new')),
  );
  // The id is drawn here, so that a second try at taking the lease knows the first one's for its own.
  const parameters = { 'request.$': '$', 'execution.$': '$$.Execution.Name', runId: JsonPath.uuid() };
  return stateMachine(
    scope,
    machineName(stack.stage, 'Run'),
    new sfn.Pass(scope, 'Begin', { parameters }).next(lease),
    TIMEOUT,
  );
}
