import { Template } from 'aws-cdk-lib/assertions';
import { beforeAll, expect, test } from 'vitest';
import { CatalogStack, StorageStack } from '../../lib/stacks/index.ts';
import { newApp, projectWith, propertiesOf, resourcesOf, skipCdkValidation, textOf } from './synthesis.ts';

async function dataStacks(aws: object, stage?: string) {
  const app = newApp();
  const project = await projectWith({ aws });
  const storage = new StorageStack(app, 'Storage', { project, stage });
  const catalog = new CatalogStack(app, 'Catalog', { project, stage, storage });
  const [buckets, databases] = [storage, catalog].map((stack) => Template.fromStack(stack).toJSON());
  return { names: [storage.stackName, catalog.stackName], storage: buckets, catalog: databases };
}

type Stacks = Awaited<ReturnType<typeof dataStacks>>;

let prod: Stacks;
let dev: Stacks;

skipCdkValidation();
beforeAll(async () => {
  prod = await dataStacks({});
  dev = await dataStacks({ stage: 'dev', destroyData: true, scanLimitGb: 2 });
});

function dataOf({ storage, catalog }: Stacks) {
  const { StagingDatabase, ...databases } = resourcesOf(catalog, 'AWS::Glue::Database');
  return { ...resourcesOf(storage, 'AWS::S3::Bucket'), ...databases };
}
const databaseNames = ({ catalog }: Stacks) =>
  propertiesOf(catalog, 'AWS::Glue::Database').map(({ DatabaseInput }) => DatabaseInput.Name);

test('buckets and databases keep their logical ids, so an upgrade replaces none', () => {
  expect(prod.names).toEqual(['Pitwall-prod-Storage', 'Pitwall-prod-Catalog']);
  expect(Object.keys(dataOf(prod))).toEqual([
    'Bronze2BD6FD35',
    'Silver060FFE09',
    'Gold83B9B25C',
    ...[
      'f1silverdb',
      'f1golddb',
      'f1processed',
      'f1presentation',
      'flightssilver',
      'flightsgold',
      'pacesilver',
      'pacegold',
      'textgold',
      'pitwallops',
    ].map((name) => `Database${name}`),
  ]);
});

test('data outlives its stacks unless the config says otherwise', () => {
  const policies = (stacks: Stacks) =>
    new Set(Object.values(dataOf(stacks)).flatMap((each) => [each.DeletionPolicy, each.UpdateReplacePolicy]));
  expect(policies(prod)).toEqual(new Set(['Retain', 'RetainExceptOnCreate']));
  expect(policies(dev)).toEqual(new Set(['Delete']));
});

test('buckets are encrypted and never public, and only bronze is versioned', () => {
  const buckets = propertiesOf(prod.storage, 'AWS::S3::Bucket');
  expect(buckets.map((bucket) => bucket.VersioningConfiguration?.Status)).toEqual([
    'Enabled',
    undefined,
    undefined,
  ]);
  for (const bucket of buckets) {
    expect(Object.values(bucket.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
    expect(JSON.stringify(bucket.BucketEncryption)).toContain('AES256');
  }
});

test('only scratch files and query results expire', () => {
  const expiring = propertiesOf(prod.storage, 'AWS::S3::Bucket').map(({ LifecycleConfiguration }) =>
    LifecycleConfiguration.Rules.filter((rule) => rule.ExpirationInDays).map((rule) => rule.Prefix),
  );
  const work = ['openf1', 'ergast', 'flights', 'pace', 'text'].map((name) => `state/${name}/work/`);
  expect(expiring).toEqual([[], ['scratch/', ...work], ['query-results/']]);
});

test('two stages share no name, and the default one has the plain names', () => {
  expect(databaseNames(prod)).toEqual(expect.arrayContaining(['f1_silver_db', 'f1_gold_db', 'pitwall_ops']));
  expect(databaseNames(dev)).toEqual(databaseNames(prod).map((name) => `${name}_dev`));
  expect(propertiesOf(dev.catalog, 'AWS::Athena::WorkGroup')).toMatchObject([
    {
      Name: 'pitwall-dev',
      WorkGroupConfiguration: {
        EnforceWorkGroupConfiguration: true,
        BytesScannedCutoffPerQuery: 2_147_483_648,
      },
    },
    { Name: 'pitwall-dev-engine', WorkGroupConfiguration: { EnforceWorkGroupConfiguration: true } },
  ]);
});

test("each analysis is a saved query on its own stage's tables, with no parameter left in it", () => {
  const saved = new Map(
    propertiesOf(dev.catalog, 'AWS::Athena::NamedQuery').map((query) => [
      query.Name,
      textOf(query.QueryString),
    ]),
  );
  expect([...saved.keys()]).toEqual(
    expect.arrayContaining(['driver-standings', 'top-models', 'quality-trend']),
  );
  for (const sql of saved.values()) {
    expect(sql).toMatch(/"\w+_dev"\.\w+/);
    expect(sql).not.toMatch(new RegExp(`\\b(${databaseNames(prod).join('|')})\\.|[ (]:[a-z]`));
  }
});

test('a stage that cannot be part of a name is refused', async () => {
  await expect(dataStacks({}, 'My-Stage')).rejects.toThrow('"My-Stage" cannot be a stage');
});
