import { CfnOutput } from 'aws-cdk-lib';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { glueDatabases, OPS_DATABASE } from '../aws/databases.ts';
import type { LakeAddress } from '../aws/lake.ts';
import { REPORT_KEY } from '../aws/layout.ts';
import { glueDatabase, type Job } from '../config/aws-names.ts';
import type { CatalogStack } from './catalog-stack.ts';
import { functionMaker } from './functions.ts';
import { connectObserver, secretArns } from './observer.ts';
import {
  ACCESS_OF_FETCH,
  type Access,
  accessOfLambdas,
  type StepName,
  statementsFor,
} from './permissions.ts';
import { type PitwallProps, PitwallStack, waive } from './pitwall-stack.ts';
import { runMachine } from './run-machine.ts';
import { runSchedules, startOnSchedule } from './schedules.ts';
import type { StorageStack } from './storage-stack.ts';
import { Uploads } from './uploads.ts';
import { scheduleWeekly, type WeeklyJob } from './weekly-job.ts';

/** These do no heavy work in DuckDB. */
const LIGHT_HANDLERS = ['lease', 'plan', 'audit', 'publish', 'release', 'fetch'];

export interface PipelineProps extends PitwallProps {
  readonly storage: StorageStack;
  readonly catalog: CatalogStack;
}

/** All the compute. It holds no data, so it can be destroyed and deployed again at any time. */
export class PipelineStack extends PitwallStack {
  /** Makes one run of one dataset. */
  readonly stateMachine: StateMachine;
  /** Each has a state machine of its own. */
  readonly weeklyJobs: readonly Job[];
  readonly deadLetters: IQueue;
  readonly steps: Readonly<Record<StepName, Lambda>>;

  constructor(scope: Construct, id: string, props: PipelineProps) {
    super(scope, id, 'Pipeline', props);
    const { storage, catalog } = props;
    this.addStackDependency(catalog, 'The pipeline makes its tables in the databases.');
    const address = this.toJsonString(this.addressOf(storage));
    // These two can refuse the config, so they come before the seconds that bundling takes.
    const schedules = runSchedules(this.project);
    const secrets = secretArns(this);
    const makeFunction = functionMaker(this);

    const onLake = (handler: string, access: Access): Lambda => {
      const environment = { PITWALL_LAKE_ADDRESS: address };
      const lambda = makeFunction(handler, { heavy: !LIGHT_HANDLERS.includes(handler), environment });
      for (const statement of statementsFor(access, storage, this)) lambda.addToRolePolicy(statement);
      waive(
        lambda.role as Construct,
        'IAM5',
        "Objects and tables are made at run time, below the Lambda's own prefixes.",
      );
      return lambda;
    };
    const databases = [...glueDatabases(this.stage, this.project.datasets).values()];
    const { maintain, ...steps } = accessOfLambdas(databases, glueDatabase(this.stage, OPS_DATABASE));
    this.steps = Object.fromEntries(
      Object.entries(steps).map(([name, access]) => [name, onLake(name, access)]),
    ) as Record<StepName, Lambda>;
    connectObserver(this, this.steps.observe, secrets);

    const machine = runMachine(this, this.steps);
    const { deadLetters } = new Uploads(this, 'Uploads', {
      bronze: storage.buckets.bronze,
      machine,
      makeFunction,
    });
    this.stateMachine = machine;
    this.deadLetters = deadLetters;
    for (const { schedule, request } of schedules)
      startOnSchedule(this, schedule, machine, request, deadLetters);

    const all = this.project.datasets.map(({ name }) => name);
    const fetched = [...new Set(this.settings.weeklyFetch)];
    const jobs: WeeklyJob[] = [{ job: 'Maintenance', lambda: onLake('maintain', maintain), datasets: all }];
    if (fetched.length > 0)
      jobs.push({ job: 'Fetch', lambda: onLake('fetch', ACCESS_OF_FETCH), datasets: fetched });
    for (const job of jobs) scheduleWeekly(this, job, deadLetters);
    this.weeklyJobs = jobs.map(({ job }) => job);

    // The command line reads the first two.
    new CfnOutput(this, 'LakeAddress', { value: address });
    new CfnOutput(this, 'StateMachine', { value: machine.stateMachineArn });
    new CfnOutput(this, 'Lake', {
      value: `aws://${this.stage}`,
      description: "For the command line's --lake",
    });
    new CfnOutput(this, 'ReportAt', { value: storage.urlOf(REPORT_KEY) });
    new CfnOutput(this, 'WatchRunsIn', {
      value: this.consoleUrl('states', `/statemachines/view/${machine.stateMachineArn}`),
    });
  }

  private addressOf({ buckets: { bronze, silver, gold } }: StorageStack): LakeAddress {
    return {
      stage: this.stage,
      buckets: { bronze: bronze.bucketName, silver: silver.bucketName, gold: gold.bucketName },
      catalogArn: `arn:${this.partition}:glue:${this.region}:${this.account}`,
    };
  }
}
