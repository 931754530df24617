import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import validateAsl from 'asl-validator';
import { AwsSolutionsChecks } from 'cdk-nag';
import { beforeAll, describe, expect, test } from 'vitest';
import { qualifiedName } from '../../lib/define/model.ts';
import { measurementsOf } from '../../lib/observe/metrics.ts';
import { OPS_TABLES } from '../../lib/state/ops-tables.ts';
import { walk } from '../../lib/storage/walk.ts';
import { summaryOf, tableOf } from '../observe/summaries.ts';
import {
  EVERY_OPTION,
  propertiesOf,
  resourcesOf,
  skipCdkValidation,
  synthesise,
  textOf,
} from './synthesis.ts';

let synthesis: Awaited<ReturnType<typeof synthesise>>;
let pipeline: ReturnType<typeof resourcesOf>;
let monitoring: ReturnType<typeof resourcesOf>;

const arn = (service: string, resource: string) =>
  `arn:<AWS::Partition>:${service}:<AWS::Region>:<AWS::AccountId>:${resource}`;

skipCdkValidation();
beforeAll(async () => {
  synthesis = await synthesise(EVERY_OPTION);
  [pipeline, monitoring] = ['Pipeline', 'Monitoring'].map(
    (part) => synthesis.assembly.getStackByName(`Pitwall-prod-${part}`).template,
  );
});

test("cdk-nag's AWS Solutions rules find nothing that has no stated reason", () => {
  const { violations } = new AwsSolutionsChecks().validateScope(synthesis.app);
  expect(violations.map(({ ruleName, violatingResources }) => [ruleName, violatingResources])).toEqual([]);
});

describe('the Lambdas', () => {
  const functions = () => propertiesOf(pipeline, 'AWS::Lambda::Function');

  /** The handlers whose roles allow an action on a resource. */
  function allowed(action: string, resource: string) {
    const matches = (pattern: string) =>
      new RegExp(`^${pattern.replaceAll('*', '.*').replaceAll('?', '.')}$`).test(resource);
    const roles = propertiesOf(pipeline, 'AWS::IAM::Policy')
      .filter(({ PolicyDocument }) =>
        PolicyDocument.Statement.some(
          ({ Action, Resource }) =>
            [Action].flat().includes(action) &&
            [Resource]
              .flat()
              .some((each) => matches(textOf(each).replace(/^<.*(Bronze|Silver|Gold)\w*>/, '$1'))),
        ),
      )
      .map(({ Roles }) => textOf(Roles[0]));
    return functions()
      .filter(({ Role }) => roles.includes(textOf(Role)))
      .map(({ Handler }) => Handler.split('.')[0]);
  }

  test('fit a new account, and each has a role and a log that expires', () => {
    for (const each of functions()) {
      expect(each).toMatchObject({ Runtime: 'nodejs24.x', LoggingConfig: { LogFormat: 'JSON' } });
      expect(each.MemorySize).toBeLessThanOrEqual(3008);
      expect(each).not.toHaveProperty('ReservedConcurrentExecutions');
      expect(pipeline.Resources[each.LoggingConfig.LogGroup.Ref].Properties.RetentionInDays).toBe(30);
    }
    expect(new Set(functions().map(({ Role }) => textOf(Role))).size).toBe(functions().length);
  });

  test("are in a bundle that has DuckDB for Linux and is within Lambda's 250 MB", () => {
    const folder = join(
      synthesis.assembly.directory,
      `asset.${functions()[0].Code.S3Key.replace('.zip', '')}`,
    );
    for (const { Handler } of functions())
      expect(existsSync(join(folder, Handler.replace('.handler', '.mjs')))).toBe(true);
    expect(statSync(join(folder, 'node_modules/@duckdb/node-bindings/libduckdb.so')).size).toBeGreaterThan(
      2 ** 20,
    );
    expect(walk(folder).reduce((bytes, { size }) => bytes + size, 0)).toBeLessThan(250e6);
  });

  // The emulator checks a call to Glue against the database alone.
  test('may load and commit each table, by all three resources that Glue checks', () => {
    const models = synthesis.pitwall.pipeline.project.datasets.flatMap((dataset) => dataset.models);
    for (const table of [...models, ...OPS_TABLES]) {
      const { name } = table.database;
      const committers = ['plan', 'publish', 'maintain', ...(name === 'pitwall_ops' ? ['observe'] : [])];
      for (const resource of ['catalog', `database/${name}`, `table/${name}/${table.name}`].map((each) =>
        arn('glue', each),
      )) {
        expect(allowed('glue:GetTable', resource)).toEqual(
          expect.arrayContaining([...committers, 'transform', 'span', 'audit', 'observe']),
        );
        expect(allowed('glue:CreateTable', resource)).toEqual(expect.arrayContaining(committers));
        expect(allowed('glue:UpdateTable', resource)).toEqual(expect.arrayContaining(committers));
      }
    }
  });

  test.each([
    ['s3:PutObject', 'Bronze/bronze/openf1/laps.json', []],
    ['s3:PutObject', 'Bronze/bronze/ergast/fetched/2024/results.json', ['fetch']],
    ['s3:DeleteObject', 'Bronze/bronze/ergast/fetched/2024/results.json', []],
    ['s3:GetObject', 'Bronze/bronze/openf1/laps.json', ['stage']],
    ['s3:DeleteObject', 'Gold/gold/f1_gold_db/driver_standings/data/a.parquet', ['release', 'maintain']],
    ['glue:DeleteTable', arn('glue', 'table/f1_gold_db/driver_standings'), []],
    ['glue:UpdateTable', arn('glue', 'table/f1_gold_db/driver_standings'), ['plan', 'publish', 'maintain']],
    ['glue:UpdateTable', arn('glue', 'table/pitwall_staging/laps_1'), ['transform', 'span']],
    ['glue:DeleteTable', arn('glue', 'table/pitwall_staging/laps_1'), ['transform', 'span', 'release']],
    ['athena:StartQueryExecution', arn('athena', 'workgroup/pitwall-prod-engine'), ['transform', 'span']],
    ['athena:StartQueryExecution', arn('athena', 'workgroup/pitwall-prod'), []],
    ['glue:GetTable', arn('glue', 'table/f1_gold_db_dev/driver_standings'), []],
    ['secretsmanager:GetSecretValue', arn('secretsmanager', 'secret:kafka-AbC123'), ['observe']],
    ['secretsmanager:GetSecretValue', arn('secretsmanager', 'secret:lineage-AbC123'), ['observe']],
    ['secretsmanager:GetSecretValue', arn('secretsmanager', 'secret:kafka-admin-AbC123'), []],
    ['ec2:CreateNetworkInterface', 'any', ['observe']],
  ])('%s on %s is left to %j', (action, resource, handlers) =>
    expect(allowed(action, resource)).toEqual(handlers),
  );

  test('only the one that feeds the sinks is in the VPC', () => {
    expect(functions().filter(({ VpcConfig }) => VpcConfig)).toMatchObject([
      {
        Handler: 'observe.handler',
        Environment: { Variables: { OPENLINEAGE_URL: 'https://lineage.example' } },
      },
    ]);
  });
});

describe('the state machines', () => {
  const definitions = () =>
    propertiesOf(pipeline, 'AWS::StepFunctions::StateMachine').map(({ DefinitionString }) =>
      JSON.parse(
        textOf(DefinitionString).replace(/<(\w+)>/g, 'arn:aws:lambda:us-east-1:123456789012:function:$1'),
      ),
    );

  test('are valid in the States Language', () => {
    expect(definitions().map((definition) => validateAsl(definition).errors)).toEqual([[], [], []]);
  });

  test('take every failure under the lease to Observe, and then to Release', () => {
    const { States } = definitions()[0];
    const caught = Object.keys(States)
      .filter(
        (name) =>
          ['Task', 'Map'].includes(States[name].Type) &&
          !['Lease', 'Observe', 'Release', 'Report'].includes(name),
      )
      .map((name) => States[name].Catch);
    expect(caught).toEqual(
      Array(7).fill([{ ErrorEquals: ['States.ALL'], ResultPath: '$.failure', Next: 'Observe' }]),
    );
    expect(States.Audit.Retry[0]).toEqual({ ErrorEquals: ['Pitwall.Refused'], MaxAttempts: 0 });
    expect(States.Observe).toMatchObject({
      Next: 'Release',
      Catch: [{ ErrorEquals: ['States.ALL'], Next: 'Release' }],
    });
  });

  test("are started by each dataset's schedule", () => {
    const schedulesOf = (machine: string) =>
      Object.fromEntries(
        propertiesOf(pipeline, 'AWS::Events::Rule')
          .filter(({ Targets }) => textOf(Targets[0].Arn).startsWith(`<${machine}Machine`))
          .map(({ ScheduleExpression, Targets }) => [Targets[0].Input, ScheduleExpression]),
      );
    expect(schedulesOf('Run')).toMatchObject({
      '{"dataset":"openf1","onlyIfNews":true,"onlyIfFree":true}': 'rate(1 hour)',
      '{"dataset":"pace","onlyIfNews":false,"onlyIfFree":true}': 'rate(10 minutes)',
      '{"dataset":"text","onlyIfNews":false,"onlyIfFree":true}': 'rate(1 hour)',
    });
    expect(schedulesOf('WeeklyFetch')).toEqual({ '{"dataset":"ergast"}': 'cron(0 3 ? * TUE *)' });
    expect(Object.keys(schedulesOf('WeeklyMaintenance'))).toHaveLength(5);
  });
});

test('each widget and alarm names a metric, with exactly its dimensions, that a run or AWS publishes', () => {
  const key = (namespace: string, name: string, dimensions: string[][]) =>
    JSON.stringify([namespace, name, dimensions.sort()]);
  const [queue] = Object.keys(resourcesOf(pipeline, 'AWS::SQS::Queue')).filter((id) =>
    id.includes('DeadLetters'),
  );
  const published = [
    ...synthesis.pitwall.pipeline.project.datasets
      .map(({ name, models }) =>
        summaryOf({
          dataset: name,
          deliveries: [{ sink: 'words.csv', rows: 1 }],
          tables: models.map((model) => tableOf(qualifiedName(model), model.database.layer)),
        }),
      )
      .flatMap((summary) => measurementsOf(summary, 'prod'))
      .map(({ namespace, name, dimensions }) => key(namespace, name, Object.entries(dimensions))),
    // A state machine is named by a reference, or by its ARN.
    ...Object.entries(resourcesOf(pipeline, 'AWS::StepFunctions::StateMachine'))
      .flatMap(([id, { Properties }]) => [id, arn('states', `stateMachine:${Properties.StateMachineName}`)])
      .flatMap((machine) =>
        ['ExecutionsFailed', 'ExecutionsTimedOut', 'ExecutionTime'].map((name) =>
          key('AWS/States', name, [['StateMachineArn', machine]]),
        ),
      ),
    key('AWS/SQS', 'ApproximateNumberOfMessagesVisible', [['QueueName', queue]]),
  ];

  const resolved = (value) =>
    textOf(value).replace(
      /<Pitwall-prod-Pipeline:ExportsOutput(?:Ref|FnGetAtt)(\w+?)(?:QueueName)?[0-9A-F]{8}>/g,
      '$1',
    );
  const alarms = propertiesOf(monitoring, 'AWS::CloudWatch::Alarm').map(
    ({ Namespace, MetricName, Dimensions }) =>
      key(
        Namespace,
        MetricName,
        Dimensions.map(({ Name, Value }) => [Name, resolved(Value)]),
      ),
  );
  const { widgets } = JSON.parse(
    resolved(propertiesOf(monitoring, 'AWS::CloudWatch::Dashboard')[0].DashboardBody),
  );
  const graphed = widgets
    .flatMap(({ properties }) => properties.metrics ?? [])
    .map((metric) => metric.filter((part) => typeof part === 'string'))
    .map(([namespace, name, ...rest]) =>
      key(
        namespace,
        name,
        rest.flatMap((part, index) => (index % 2 ? [] : [[part, rest[index + 1]]])),
      ),
    );

  expect([alarms.length, graphed.length > 50]).toEqual([8, true]);
  expect([...alarms, ...graphed].filter((metric) => !published.includes(metric))).toEqual([]);
});

test('one failed delivery to a sink raises an alarm', () => {
  expect(propertiesOf(monitoring, 'AWS::CloudWatch::Alarm')).toContainEqual(
    expect.objectContaining({
      MetricName: 'FailedDeliveries',
      Statistic: 'Sum',
      ComparisonOperator: 'GreaterThanThreshold',
      Threshold: 0,
    }),
  );
});

test('every alarm goes to the topic, which lets CloudWatch publish', () => {
  const [topic] = Object.keys(resourcesOf(monitoring, 'AWS::SNS::Topic'));
  for (const alarm of propertiesOf(monitoring, 'AWS::CloudWatch::Alarm'))
    expect(alarm.AlarmActions).toEqual([{ Ref: topic }]);
  expect(propertiesOf(monitoring, 'AWS::SNS::TopicPolicy')[0].PolicyDocument.Statement).toContainEqual(
    expect.objectContaining({
      Effect: 'Allow',
      Action: 'sns:Publish',
      Principal: { Service: 'cloudwatch.amazonaws.com' },
    }),
  );
});

test.each([
  [{ datasets: { pace: { every: '30s' } } }, 'AWS schedules by whole minutes'],
  [
    JSON.parse(JSON.stringify(EVERY_OPTION).replace('"secretsManager":"kafka"', '"env":"PASSWORD"')),
    'Put it in Secrets Manager',
  ],
])('a config that cannot work on AWS is refused with the remedy (%#)', async (config, remedy) => {
  await expect(synthesise(config)).rejects.toThrow(remedy);
});
