import { existsSync, readFileSync, statSync } from 'node:fs';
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
  CATALOG_KEY,
  EVERY_OPTION,
  modulesOf,
  OUR_KEY,
  propertiesOf,
  resourcesOf,
  skipCdkValidation,
  synthesise,
  THEIR_KEY,
  textOf,
} from './synthesis.ts';

let synthesis: Awaited<ReturnType<typeof synthesise>>;
let pipeline: ReturnType<typeof resourcesOf>;
let monitoring: ReturnType<typeof resourcesOf>;

const arn = (service: string, resource: string) =>
  `arn:<AWS::Partition>:${service}:<AWS::Region>:<AWS::AccountId>:${resource}`;

const theirs = (path: string) => `arn:<AWS::Partition>:s3:::airline-exports${path}`;

skipCdkValidation();
beforeAll(async () => {
  synthesis = await synthesise(EVERY_OPTION, modulesOf({ rain_fall: ['wettest'] }));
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
    const allows = ({ PolicyDocument }) =>
      PolicyDocument.Statement.some(
        ({ Action, Resource }) =>
          [Action].flat().includes(action) &&
          [Resource]
            .flat()
            .some((each) => matches(textOf(each).replace(/^<.*(Bronze|Silver|Gold)\w*>/, '$1'))),
      );
    const shared = Object.keys(resourcesOf(pipeline, 'AWS::IAM::Role')).filter((role) =>
      pipeline.Resources[role].Properties.ManagedPolicyArns?.some(({ Ref }) =>
        allows(pipeline.Resources[Ref].Properties),
      ),
    );
    const own = propertiesOf(pipeline, 'AWS::IAM::Policy').filter(allows);
    const roles = [...shared.map((role) => `<${role}>`), ...own.map(({ Roles }) => textOf(Roles[0]))];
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
    ['glue:GetTable', arn('glue', 'table/someone_elses_gold/orders'), []],
    ['s3:ListBucketMultipartUploads', 'Silver', ['transform', 'span']],
    ['s3:ListMultipartUploadParts', 'Gold/query-results/a.csv', ['transform', 'span']],
    ['s3:ListBucket', theirs(''), ['lease', 'plan', 'stage', 'report', 'maintain']],
    ['s3:GetObject', theirs('/daily/a.csv'), ['stage']],
    ['s3:GetObject', theirs('/daily-payroll/a.csv'), []],
    ['s3:PutObject', theirs('/daily/a.csv'), []],
    ['s3:DeleteObject', theirs('/daily/a.csv'), []],
    ['kms:Decrypt', THEIR_KEY, ['stage']],
    ['kms:GenerateDataKey', THEIR_KEY, []],
    ['lakeformation:GetDataAccess', 'any', ['transform', 'span']],
    ['ec2:CreateNetworkInterface', 'any', ['observe']],
  ])('%s on %s is left to %j', (action, resource, handlers) =>
    expect(allowed(action, resource)).toEqual(handlers),
  );

  test("may use the team's key, all but the one that never opens the lake", () => {
    const handlers = functions().map(({ Handler }) => Handler.split('.')[0]);
    for (const action of ['kms:Decrypt', 'kms:GenerateDataKey'])
      expect(allowed(action, OUR_KEY)).toEqual(handlers.filter((handler) => handler !== 'trigger'));
  });

  test("may use the catalog's key, through Glue alone, if they call Glue", () => {
    const callers = new Set([
      ...allowed('glue:GetTable', arn('glue', 'catalog')),
      ...allowed('glue:DeleteTable', arn('glue', 'catalog')),
    ]);
    expect(callers.size).toBe(10);
    for (const action of ['kms:Decrypt', 'kms:Encrypt', 'kms:GenerateDataKey'])
      expect(new Set(allowed(action, CATALOG_KEY))).toEqual(callers);
    const services = propertiesOf(pipeline, 'AWS::IAM::Policy')
      .flatMap(({ PolicyDocument }) => PolicyDocument.Statement)
      .filter(({ Resource }) => Resource === CATALOG_KEY)
      .map(({ Condition }) => textOf(Condition.StringEquals['kms:ViaService']));
    expect(services).toEqual(Array(10).fill('glue.<AWS::Region>.amazonaws.com'));
  });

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

  const tasksIn = ({ States }) =>
    Object.values(States).flatMap((state) =>
      state.ItemProcessor ? tasksIn(state.ItemProcessor) : state.Type === 'Task' ? [state] : [],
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

  test.each(['Lambda.ResourceNotReadyException', 'Lambda.ResourceConflictException'])(
    'wait ten minutes for an idle Lambda that answers %s',
    (error) => {
      const tasks = definitions().flatMap(tasksIn);
      expect(tasks).toHaveLength(13);
      for (const { Retry } of tasks) {
        // The first retrier that matches decides. The defaults are those of the States Language.
        const {
          IntervalSeconds = 1,
          BackoffRate = 2,
          MaxAttempts = 3,
          MaxDelaySeconds = Infinity,
          JitterStrategy = 'NONE',
        } = Retry.find(
          ({ ErrorEquals }) => ErrorEquals.includes(error) || ErrorEquals.includes('States.ALL'),
        );
        const waits = Array.from({ length: MaxAttempts }, (_, attempt) =>
          Math.min(IntervalSeconds * BackoffRate ** attempt, MaxDelaySeconds),
        );
        expect(waits.reduce((a, b) => a + b)).toBeGreaterThanOrEqual(600);
        expect(JitterStrategy).toBe('NONE');
      }
    },
  );

  test('log where no policy of the whole account must list them', () => {
    const groups = propertiesOf(pipeline, 'AWS::StepFunctions::StateMachine').map(
      ({ LoggingConfiguration }) => {
        const [id] = LoggingConfiguration.Destinations[0].CloudWatchLogsLogGroup.LogGroupArn['Fn::GetAtt'];
        return pipeline.Resources[id].Properties.LogGroupName;
      },
    );
    expect(groups).toEqual(
      ['Run', 'Maintenance', 'Fetch'].map((job) => `/aws/vendedlogs/states/Pitwall-prod-${job}`),
    );
  });

  test('each have an alarm for timing out', () => {
    const alarms = propertiesOf(monitoring, 'AWS::CloudWatch::Alarm');
    expect(
      alarms
        .filter(({ MetricName }) => MetricName === 'ExecutionsTimedOut')
        .map(({ AlarmName }) => AlarmName),
    ).toEqual(['Run', 'Maintenance', 'Fetch'].map((job) => `Pitwall-prod-TimedOut${job}`));
  });

  test('are started by one schedule for each interval and weekly job', () => {
    const schedules = propertiesOf(pipeline, 'AWS::Events::Rule').filter((rule) => rule.ScheduleExpression);
    expect(
      schedules.map(({ ScheduleExpression, Targets }) => [ScheduleExpression, Targets[0].Input]),
    ).toEqual([
      ['rate(1 hour)', '{"job":"Run","minutes":60}'],
      ['rate(10 minutes)', '{"job":"Run","minutes":10}'],
      ['cron(0 3 ? * WED *)', '{"job":"Maintenance"}'],
      ['cron(0 3 ? * TUE *)', '{"job":"Fetch"}'],
    ]);
  });
});

test('every role is a property of the stack, and in its outputs', () => {
  const stack = synthesis.pitwall.pipeline;
  const roles = Object.keys(resourcesOf(pipeline, 'AWS::IAM::Role')).map((id) => `<${id}>`);
  const exposed = Object.values(stack.roles).map(({ roleArn }) => textOf(stack.resolve(roleArn)));
  const output = JSON.parse(textOf(pipeline.Outputs.Roles.Value));
  expect([exposed.sort(), Object.values(output).sort()]).toEqual([roles.sort(), roles]);
  expect(output.publish).toMatch(/^<PublishRole/);
});

// What the first release synthesised for this config. CloudFormation replaces a resource whose id or name changes.
describe('an update of the first release', () => {
  const before = JSON.parse(readFileSync(new URL('first-release.json', import.meta.url), 'utf8'));
  const templateOf = (name: string) => synthesis.assembly.getStackByName(name).template;

  test.each(Object.keys(before))('replaces nothing in %s that holds data or has a name', (stack) => {
    const { Resources } = templateOf(stack);
    for (const [id, [type, name]] of Object.entries(before[stack].resources)) {
      const { Type, Properties: now = {} } = Resources[id] ?? {};
      const key = Object.keys(now).find((each) =>
        /^(Bucket|Database|Queue|Topic|StateMachine|Alarm|Dashboard)?Name$/.test(each),
      );
      expect([id, Type, textOf(now[key] ?? now.DatabaseInput?.Name ?? '')]).toEqual([id, type, name]);
      // Only a new database can be given it.
      expect(now.DatabaseName).toBeUndefined();
    }
  });

  test.each(Object.keys(before))(
    'keeps the outputs of %s, and each export that the stacks above it still import',
    (stack) => {
      const { Outputs } = templateOf(stack);
      expect(Object.keys(Outputs)).toEqual(expect.arrayContaining(before[stack].outputs));
      const exported = Object.values(Outputs).flatMap(({ Export, Value }) =>
        Export ? [[Export.Name, Value]] : [],
      );
      expect(Object.fromEntries(exported)).toMatchObject(before[stack].exports);
    },
  );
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
          tables: models.map((model) =>
            tableOf(qualifiedName(model), model.database.layer, { rowPassRate: 100 }),
          ),
        }),
      )
      .flatMap((summary) => measurementsOf(summary, { stage: 'prod' }))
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

  expect([alarms.length, graphed.length > 50]).toEqual([11, true]);
  expect([...alarms, ...graphed].filter((metric) => !published.includes(metric))).toEqual([]);
});

test('the alarm on quality watches the share of rows that pass', () => {
  expect(propertiesOf(monitoring, 'AWS::CloudWatch::Alarm')).toContainEqual(
    expect.objectContaining({
      MetricName: 'LowestRowPassRate',
      ComparisonOperator: 'LessThanThreshold',
      Threshold: 80,
    }),
  );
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
  [{ aws: { existingBronze: { shop: { bucket: 'exports' } } } }, 'There is no dataset "shop"'],
  [{ aws: { existingBronze: { pace: { bucket: 's3://exports' } } } }, 'without s3://'],
  [{ aws: { existingBronze: { pace: { bucket: 'exports', prefix: '*/laps' } } } }, 'without *'],
  [{ aws: { existingBronze: { ergast: { bucket: 'exports' } }, weeklyFetch: ['ergast'] } }, 'read-only'],
  [{ aws: { kmsKeyArn: 'alias/lake' } }, "Give the key's ARN"],
  [{ aws: { catalogKmsKeyArn: 'alias/aws/glue' } }, "Give the key's ARN"],
  [{ aws: { destroyData: true, existingDatabases: ['pace_gold'] } }, 'would be deleted'],
])('a config that cannot work on AWS is refused with the remedy (%#)', async (config, remedy) => {
  await expect(synthesise(config)).rejects.toThrow(remedy);
});
