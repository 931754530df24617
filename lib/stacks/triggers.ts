import { Duration } from 'aws-cdk-lib';
import { type IRuleTarget, Rule, RuleTargetInput, type Schedule } from 'aws-cdk-lib/aws-events';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import type { Tick } from '../aws/triggers.ts';
import { pack } from '../collections.ts';
import type { Job } from '../config/aws-names.ts';
import type { FunctionMaker } from './functions.ts';
import type { PitwallStack } from './pitwall-stack.ts';

const TRIGGER_SECONDS = 30;
/** What an event pattern's 2,048 characters leave for prefixes. */
const PREFIXES_LENGTH = 1700;

export interface TriggersProps {
  readonly machines: ReadonlyMap<Job, IStateMachine>;
  readonly makeFunction: FunctionMaker;
}

/** Turns changes in bronze, and schedules, into executions: EventBridge to a queue, to a Lambda that starts them. */
export class Triggers extends Construct {
  /** Requests for a run that could not be delivered. */
  readonly deadLetters: Queue;
  private readonly queue: Queue;

  constructor(stack: PitwallStack, id: string, { machines, makeFunction }: TriggersProps) {
    super(stack, id);
    const secure = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true };
    this.deadLetters = new Queue(this, 'DeadLetters', { ...secure, retentionPeriod: Duration.days(14) });
    this.queue = new Queue(this, 'Queue', {
      ...secure,
      // As Lambda advises, so that a throttled batch is not given up on.
      visibilityTimeout: Duration.seconds(6 * TRIGGER_SECONDS + 1),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount: 5 },
    });
    for (const queue of [this.queue, this.deadLetters]) {
      queue.addToResourcePolicy(
        new PolicyStatement({
          principals: [new ServicePrincipal('events.amazonaws.com')],
          actions: ['sqs:SendMessage'],
          resources: [queue.queueArn],
          conditions: {
            ArnLike: { 'aws:SourceArn': stack.formatArn({ service: 'events', resource: 'rule/*' }) },
          },
        }),
      );
    }

    const arns = Object.fromEntries([...machines].map(([job, machine]) => [job, machine.stateMachineArn]));
    const trigger = makeFunction('trigger', {
      timeout: Duration.seconds(TRIGGER_SECONDS),
      environment: { PITWALL_STATE_MACHINES: stack.toJsonString(arns) },
    });
    for (const machine of machines.values()) machine.grantStartExecution(trigger);
    // The limit leaves most of a new account's ten Lambdas to the runs, and reserves none.
    trigger.addEventSource(
      new SqsEventSource(this.queue, {
        batchSize: 1000,
        maxBatchingWindow: Duration.seconds(1),
        maxConcurrency: 2,
      }),
    );
  }

  /** Watches for files that land below the prefixes, or leave. An empty prefix is the whole bucket. */
  watch(id: string, bucket: string, prefixes: readonly string[]): void {
    const filters = prefixes.map((prefix) => ({ prefix }));
    const groups = prefixes.includes('')
      ? [undefined]
      : pack(filters, PREFIXES_LENGTH, (filter) => Buffer.byteLength(JSON.stringify(filter)) + 1);
    for (const [index, key] of groups.entries()) {
      new Rule(this, `Changed-${id}-${index}`, {
        description: 'A file landed in bronze, or left it',
        eventPattern: {
          source: ['aws.s3'],
          detailType: ['Object Created', 'Object Deleted'],
          detail: { bucket: { name: [bucket] }, ...(key && { object: { key } }) },
        },
        targets: [this.target()],
      });
    }
  }

  schedule(schedule: Schedule, tick: Tick): void {
    const target = this.target(RuleTargetInput.fromObject(tick));
    new Rule(this, `Schedule-${Object.values(tick).join('-')}`, { schedule, targets: [target] });
  }

  /** The CDK's own target adds a statement to both queues' policies for each rule, and SQS allows 20. */
  private target(input?: RuleTargetInput): IRuleTarget {
    const deadLetterConfig = { arn: this.deadLetters.queueArn };
    return { bind: () => ({ arn: this.queue.queueArn, input, deadLetterConfig }) };
  }
}
