import { Template } from 'aws-cdk-lib/assertions';
import { beforeAll, expect, test } from 'vitest';
import { CatalogStack, StorageStack } from '../../lib/stacks/index.ts';
import {
  modulesOf,
  newApp,
  OUR_KEY,
  projectWith,
  propertiesOf,
  resourcesOf,
  skipCdkValidation,
  textOf,
} from './synthesis.ts';

async function dataStacks(aws: object, stage?: string, modules = {}) {
  const app = newApp();
  const project = await projectWith({ aws }, modules);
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

test('analyses with no description, or with names that differ in punctuation alone, are all saved', async () => {
  const { catalog } = await dataStacks({}, 'prod', modulesOf({ shop: ['race_result'] }));
  const { Queryraceresult, ...others } = resourcesOf(catalog, 'AWS::Athena::NamedQuery');
  const own = Object.values(others).find(({ Properties }) => Properties.Name === 'race_result');
  expect(Queryraceresult.Properties.Name).toBe('race-result');
  expect(own.Properties).not.toHaveProperty('Description');
});

test('datasets whose databases would share a logical id are refused', async () => {
  await expect(dataStacks({}, 'prod', modulesOf({ web_shop: [], webshop: [] }))).rejects.toThrow(
    /web_shop_silver and webshop_silver differ only in underscores/,
  );
});

test('a database that exists already is left out of the stack', async () => {
  const stacks = await dataStacks({ existingDatabases: ['pace_gold'] });
  expect(databaseNames(stacks)).toEqual(databaseNames(prod).filter((name) => name !== 'pace_gold'));
});

test("the team's key encrypts the buckets and Athena's results", async () => {
  const { storage, catalog } = await dataStacks({ kmsKeyArn: OUR_KEY });
  const rule = {
    BucketKeyEnabled: true,
    ServerSideEncryptionByDefault: { SSEAlgorithm: 'aws:kms', KMSMasterKeyID: OUR_KEY },
  };
  expect(propertiesOf(storage, 'AWS::S3::Bucket').map(({ BucketEncryption }) => BucketEncryption)).toEqual(
    Array(3).fill({ ServerSideEncryptionConfiguration: [rule] }),
  );
  expect(
    propertiesOf(catalog, 'AWS::Athena::WorkGroup').map(
      ({ WorkGroupConfiguration }) => WorkGroupConfiguration.ResultConfiguration.EncryptionConfiguration,
    ),
  ).toEqual(Array(2).fill({ EncryptionOption: 'SSE_KMS', KmsKey: OUR_KEY }));
});

test('a stage that cannot be part of a name is refused', async () => {
  await expect(dataStacks({}, 'My-Stage')).rejects.toThrow('"My-Stage" cannot be a stage');
});
