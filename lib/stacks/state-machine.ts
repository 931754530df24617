import { Duration } from 'aws-cdk-lib';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { LambdaInvoke } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import type { Construct } from 'constructs';
import { REFUSED } from '../aws/execution.ts';
import { logGroup } from './functions.ts';
import { waive } from './pitwall-stack.ts';

/** Lambda takes a function that has long been idle out of its VPC, and refuses calls for minutes while it puts it back. */
const WAKING = ['Lambda.ResourceNotReadyException', 'Lambda.ResourceConflictException'];

/** A state that calls a Lambda with the whole state, and tries again unless that is pointless. */
export function invoke(
  scope: Construct,
  id: string,
  lambda: IFunction,
  resultPath: string,
): sfn.TaskStateBase {
  const task = new LambdaInvoke(scope, id, {
    lambdaFunction: lambda,
    payloadResponseOnly: true,
    retryOnServiceExceptions: false,
    taskTimeout: sfn.Timeout.duration(Duration.minutes(16)),
    resultPath,
  });
  return (
    task
      .addRetry({ errors: [REFUSED], maxAttempts: 0 })
      // A new account runs only ten Lambdas at once.
      .addRetry({
        errors: ['Lambda.TooManyRequestsException'],
        maxAttempts: 30,
        maxDelay: Duration.minutes(1),
        jitterStrategy: sfn.JitterType.FULL,
      })
      // For ten minutes.
      .addRetry({
        errors: WAKING,
        maxAttempts: 22,
        interval: Duration.seconds(5),
        maxDelay: Duration.seconds(30),
      })
      .addRetry({ errors: [sfn.Errors.ALL], maxAttempts: 3, interval: Duration.seconds(2) })
  );
}

export function stateMachine(
  scope: Construct,
  stateMachineName: string,
  start: sfn.IChainable,
  timeout: Duration,
): sfn.StateMachine {
  const machine = new sfn.StateMachine(scope, 'Machine', {
    stateMachineName,
    definitionBody: sfn.DefinitionBody.fromChainable(start),
    timeout,
    // Any other name is added to a policy of the whole account, which holds 5,120 characters.
    logs: {
      destination: logGroup(scope, `/aws/vendedlogs/states/${stateMachineName}`),
      level: sfn.LogLevel.ALL,
    },
  });
  waive(machine, 'SF2', "The execution's history already shows each step's time.");
  waive(
    machine,
    'IAM5',
    'Log delivery takes no resource, and the CDK grants a Lambda with all its versions.',
  );
  return machine;
}
