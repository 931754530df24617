import { Duration } from 'aws-cdk-lib';
import { Rule, RuleTargetInput } from 'aws-cdk-lib/aws-events';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { bronzeFolder } from '../state/lake.ts';
import type { FunctionMaker } from './functions.ts';
import type { PitwallStack } from './pitwall-stack.ts';

const TRIGGER_SECONDS = 30;

export interface UploadsProps {
  readonly bronze: IBucket;
  readonly machine: IStateMachine;
  readonly makeFunction: FunctionMaker;
}

/** Turns changes in bronze into runs: S3 to EventBridge, to a queue, to a Lambda that starts the state machine. */
export class Uploads extends Construct {
  /** Requests for a run that could not be delivered. */
  readonly deadLetters: Queue;

  constructor(stack: PitwallStack, id: string, { bronze, machine, makeFunction }: UploadsProps) {
    super(stack, id);
    const { gatherSeconds = 30 } = stack.settings;
    const secure = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true };
    this.deadLetters = new Queue(this, 'DeadLetters', { ...secure, retentionPeriod: Duration.days(14) });
    const queue = new Queue(this, 'Queue', {
      ...secure,
      // As Lambda advises, so that a throttled batch is not given up on.
      visibilityTimeout: Duration.seconds(6 * TRIGGER_SECONDS + 1),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount: 5 },
    });

    for (const { name } of stack.project.datasets) {
      const message = RuleTargetInput.fromObject({ dataset: name });
      new Rule(this, `Changed-${name}`, {
        description: `A file of ${name} landed in bronze, or left it`,
        eventPattern: {
          source: ['aws.s3'],
          detailType: ['Object Created', 'Object Deleted'],
          detail: {
            bucket: { name: [bronze.bucketName] },
            object: { key: [{ prefix: `${bronzeFolder(name)}/` }] },
          },
        },
        targets: [new SqsQueue(queue, { message, deadLetterQueue: this.deadLetters })],
      });
    }

    const trigger = makeFunction('trigger', {
      timeout: Duration.seconds(TRIGGER_SECONDS),
      environment: {
        PITWALL_STATE_MACHINE: machine.stateMachineArn,
        PITWALL_GATHER_SECONDS: String(gatherSeconds),
      },
    });
    machine.grantStartExecution(trigger);
    // The limit leaves most of a new account's ten Lambdas to the runs, and reserves none.
    trigger.addEventSource(
      new SqsEventSource(queue, {
        batchSize: 1000,
        maxBatchingWindow: Duration.seconds(1),
        maxConcurrency: 2,
      }),
    );
  }
}
