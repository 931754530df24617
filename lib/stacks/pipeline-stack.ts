import { ArnFormat, CfnOutput, Duration } from 'aws-cdk-lib';
import { Schedule } from 'aws-cdk-lib/aws-events';
import { type IRole, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { glueDatabases } from '../aws/databases.ts';
import { existingBronzeOf } from '../aws/existing-bronze.ts';
import type { LakeAddress } from '../aws/lake.ts';
import { REPORT_KEY } from '../aws/layout.ts';
import { minutesBetweenRuns } from '../aws/triggers.ts';
import { groupBy } from '../collections.ts';
import { type Job, machineName } from '../config/aws-names.ts';
import { datasetsReading } from '../define/inputs.ts';
import { bronzeFolder } from '../state/lake.ts';
import type { CatalogStack } from './catalog-stack.ts';
import { type FunctionMaker, functionMaker } from './functions.ts';
import { connectObserver, secretArns } from './observer.ts';
import { outsideTablePolicies } from './outside-tables.ts';
import {
  ACCESS_OF_FETCH,
  type Access,
  accessOfLambdas,
  type StepName,
  statementsFor,
} from './permissions.ts';
import { type PitwallProps, PitwallStack, waive } from './pitwall-stack.ts';
import { runMachine } from './run-machine.ts';
import { existingBronzePolicies, tablePolicies } from './shared-policies.ts';
import type { StorageStack } from './storage-stack.ts';
import { Triggers } from './triggers.ts';
import { type WeeklyJob, weeklyMachine, weeklySchedule } from './weekly-job.ts';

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
  /** Every role in the stack: a Lambda's by its handler, such as `publish`, and a state machine's by its job, such as `Run`. */
  readonly roles: Readonly<Record<string, IRole>>;

  constructor(scope: Construct, id: string, props: PipelineProps) {
    super(scope, id, 'Pipeline', props);
    const { storage, catalog } = props;
    const { project } = this;
    this.addStackDependency(catalog, 'The pipeline makes its tables in the databases.');
    const address = this.toJsonString(this.addressOf(storage));
    // These two can refuse the config, so they come before the seconds that bundling takes.
    const intervals = new Set(project.datasets.map(({ name }) => minutesBetweenRuns(project, name)));
    const secrets = secretArns(this);
    const roles: Record<string, IRole> = {};
    const makeFunction = functionMaker(this, roles);
    const onLake = this.lakeFunctionMaker(storage, address, makeFunction);

    const { maintain, ...steps } = accessOfLambdas(project);
    this.steps = Object.fromEntries(
      Object.entries(steps).map(([name, access]) => [name, onLake(name, access)]),
    ) as Record<StepName, Lambda>;
    connectObserver(this, this.steps.observe, secrets);
    this.letStartReaders(this.steps.release);
    const machine = runMachine(this, this.steps);
    this.stateMachine = machine;

    const weekly = new Map<WeeklyJob, Lambda>([['Maintenance', onLake('maintain', maintain)]]);
    if (this.settings.weeklyFetch?.length) weekly.set('Fetch', onLake('fetch', ACCESS_OF_FETCH));
    this.weeklyJobs = [...weekly.keys()];
    const machines = new Map<Job, StateMachine>([['Run', machine]]);
    for (const [job, lambda] of weekly) machines.set(job, weeklyMachine(this, job, lambda));
    for (const [job, { role }] of machines) roles[job] = role;

    const triggers = new Triggers(this, 'Uploads', { machines, makeFunction });
    this.deadLetters = triggers.deadLetters;
    triggers.watch('Bronze', storage.buckets.bronze.bucketName, [bronzeFolder('')]);
    for (const [bucket, folders] of groupBy(existingBronzeOf(project.config), ({ bucket }) => bucket))
      triggers.watch(
        bucket,
        bucket,
        folders.map(({ prefix }) => prefix),
      );
    for (const minutes of intervals)
      triggers.schedule(Schedule.rate(Duration.minutes(minutes)), { job: 'Run', minutes });
    for (const job of weekly.keys()) triggers.schedule(weeklySchedule(job), { job });

    this.roles = roles;
    new CfnOutput(this, 'Roles', {
      value: this.toJsonString(
        Object.fromEntries(Object.entries(roles).map(([name, role]) => [name, role.roleArn])),
      ),
      description: "For grants in Lake Formation, or in a key's or a bucket's policy",
    });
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

  /** The state machine is named by its ARN's parts, because it depends on the Lambda. */
  private letStartReaders(release: Lambda): void {
    if (!this.project.datasets.some(({ name }) => datasetsReading(this.project.datasets, name).length > 0))
      return;
    const resourceName = machineName(this.stage, 'Run');
    const Run = this.formatArn({
      service: 'states',
      resource: 'stateMachine',
      resourceName,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
    release.addEnvironment('PITWALL_STATE_MACHINES', this.toJsonString({ Run }));
    release.addToRolePolicy(new PolicyStatement({ actions: ['states:StartExecution'], resources: [Run] }));
  }

  /** Makes the Lambdas that work on the lake, each with the access that it is given. */
  private lakeFunctionMaker(
    storage: StorageStack,
    address: string,
    makeFunction: FunctionMaker,
  ): (handler: string, access: Access) => Lambda {
    const { datasets, config } = this.project;
    const ofTables = tablePolicies(this, [...glueDatabases(this.stage, datasets).values()]);
    const ofBronze = existingBronzePolicies(this, existingBronzeOf(config));
    const ofInputs = outsideTablePolicies(this);
    return (handler, access) => {
      const { tables, bronze } = access;
      const lambda = makeFunction(handler, {
        heavy: !LIGHT_HANDLERS.includes(handler),
        environment: { PITWALL_LAKE_ADDRESS: address },
        policies: [
          ...(tables ? ofTables[tables] : []),
          ...(access.inputs ? ofInputs : []),
          ...(bronze ? ofBronze.list : []),
          ...(bronze === 'read' ? ofBronze.read : []),
        ],
      });
      for (const statement of statementsFor(access, storage, this)) lambda.addToRolePolicy(statement);
      waive(
        lambda.role as Construct,
        'IAM5',
        "Objects and tables are made at run time, below the Lambda's own prefixes.",
      );
      return lambda;
    };
  }

  private addressOf({ buckets: { bronze, silver, gold } }: StorageStack): LakeAddress {
    return {
      stage: this.stage,
      buckets: { bronze: bronze.bucketName, silver: silver.bucketName, gold: gold.bucketName },
      catalogArn: `arn:${this.partition}:glue:${this.region}:${this.account}`,
    };
  }
}
