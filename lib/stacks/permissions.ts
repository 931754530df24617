import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import { OPS_DATABASE } from '../aws/databases.ts';
import { QUERY_RESULTS_FOLDER, REPORT_KEY } from '../aws/layout.ts';
import { engineWorkGroupName, glueDatabase } from '../config/aws-names.ts';
import type { Project } from '../config/project.ts';
import { STAGING_DATABASE } from '../engines/athena/service.ts';
import type { PitwallStack } from './pitwall-stack.ts';
import { type BronzeAccess, glueResources, keysThrough, type TableAccess } from './shared-policies.ts';
import type { StorageStack } from './storage-stack.ts';

/** What a Lambda may do in the lake. Objects are given as patterns of keys. */
export interface Access {
  /** What may be read may also be listed. */
  readonly list?: readonly string[];
  readonly read?: readonly string[];
  readonly write?: readonly string[];
  readonly remove?: readonly string[];
  readonly bronze?: BronzeAccess;
  readonly tables?: TableAccess;
  /** Whether it reads the datasets' outside tables. */
  readonly inputs?: boolean;
  /** Whether it commits to the operations tables. */
  readonly records?: boolean;
  /** `query`: run Athena, which acts with the caller's rights, on staging tables. `drop`: only clear them away. */
  readonly staging?: 'query' | 'drop';
}

const STATE = 'state/*';
const BRONZE = 'bronze/*';
const TABLES = ['silver/*', 'gold/*'];
const QUERY_RESULTS = `${QUERY_RESULTS_FOLDER}/*`;
const OPS_TABLES = 'gold/pitwall_ops/*';

/** A commit removes metadata files that are old or that lost a race, and never a data file. */
const METADATA_FILES = TABLES.map((tables) => `${tables}.metadata.json`);
const DATA_FILES = TABLES.map((tables) => `${tables}.parquet`);

export type StepName =
  | 'lease'
  | 'plan'
  | 'stage'
  | 'route'
  | 'transform'
  | 'span'
  | 'audit'
  | 'publish'
  | 'observe'
  | 'release'
  | 'report';

/** What each step of a run needs, and maintenance. */
export function accessOfLambdas({ config, datasets }: Project): Record<StepName | 'maintain', Access> {
  const readsTables = datasets.some(({ inputs = [] }) => inputs.some(({ dataset }) => dataset));
  const expiring = config.logRetentionDays ? ['lineage/*'] : [];
  // A writer keeps the lease, and a step leaves its result for the next.
  const withState = ({ read = [], write = [], remove = [], ...rest }: Access): Access => ({
    read: [STATE, ...read],
    write: [STATE, ...write],
    remove: [STATE, ...remove],
    ...rest,
  });
  const reading: Access = { read: TABLES, tables: 'load' };
  const writing = { ...reading, write: TABLES };
  const committing: Access = { ...writing, remove: METADATA_FILES, tables: 'commit' };
  const transforming: Access = {
    ...writing,
    read: [...TABLES, QUERY_RESULTS],
    write: [...TABLES, QUERY_RESULTS],
    staging: 'query',
    inputs: true,
  };
  return {
    lease: withState({ ...(readsTables && reading), bronze: 'list', inputs: true }),
    // It commits to shut out a writer that stopped halfway.
    plan: withState({ ...committing, bronze: 'list', inputs: true }),
    stage: withState({ bronze: 'read' }),
    route: withState(reading),
    transform: withState(transforming),
    span: withState(transforming),
    audit: withState(reading),
    publish: withState(committing),
    observe: withState({
      ...reading,
      read: [...TABLES, 'sinks/*'],
      write: [OPS_TABLES, 'lineage/*', 'sinks/*', 'scratch/*'],
      remove: [OPS_TABLES, 'sinks/*'],
      records: true,
    }),
    // It removes what a failed run wrote.
    release: withState({ list: TABLES, remove: DATA_FILES, staging: 'drop' }),
    report: { ...reading, bronze: 'list', read: [STATE, ...TABLES], write: [REPORT_KEY] },
    maintain: withState({ ...committing, bronze: 'list', list: expiring, remove: [...TABLES, ...expiring] }),
  };
}

const FETCHED = ['bronze/*/fetched/*', 'fetch/*'];

export const ACCESS_OF_FETCH: Access = { read: FETCHED, write: FETCHED };

/** A Lambda's own statements. Those for `tables`, and for bronze in other buckets, are in shared policies. */
export function statementsFor(access: Access, storage: StorageStack, stack: PitwallStack): PolicyStatement[] {
  const { write = [], remove = [], bronze } = access;
  const { catalogKmsKeyArn, lakeFormation } = stack.settings;
  const read = [...(access.read ?? []), ...(bronze === 'read' ? [BRONZE] : [])];
  const list = [...(access.list ?? []), ...(bronze ? [BRONZE] : []), ...read];
  const objects = (patterns: readonly string[]): string[] =>
    patterns.map((pattern) => storage.bucketOf(pattern).arnForObjects(pattern));
  const buckets = (patterns: readonly string[]): string[] =>
    patterns.map((pattern) => storage.bucketOf(pattern).bucketArn);
  const tablesOf = (database: string): string[] => glueResources([glueDatabase(stack.stage, database)]);

  const staging = access.staging ? tablesOf(STAGING_DATABASE) : [];
  const ifQuerying = (resources: string[]): string[] => (access.staging === 'query' ? resources : []);
  const workGroup = stack.formatArn({
    service: 'athena',
    resource: 'workgroup',
    resourceName: engineWorkGroupName(stack.stage),
  });

  const grants: [actions: string[], resources: string[]][] = [
    // On the whole bucket, or S3 would answer "forbidden" where it means "no such key".
    [['s3:ListBucket'], buckets(list)],
    [['s3:GetObject'], objects(read)],
    [['s3:PutObject', 's3:AbortMultipartUpload'], objects(write)],
    [['s3:DeleteObject'], objects(remove)],
    [['glue:CreateTable', 'glue:UpdateTable'], access.records ? tablesOf(OPS_DATABASE) : []],
    [['glue:GetDatabase', 'glue:GetTable', 'glue:CreateTable', 'glue:UpdateTable'], ifQuerying(staging)],
    [['glue:DeleteTable'], staging],
    [['s3:GetBucketLocation', 's3:ListBucketMultipartUploads'], ifQuerying(buckets(read))],
    [['s3:ListMultipartUploadParts'], ifQuerying(objects(write))],
    [
      ['athena:StartQueryExecution', 'athena:GetQueryExecution', 'athena:GetQueryResults'],
      ifQuerying([workGroup]),
    ],
    // It takes no resource: Lake Formation's own grants say which tables.
    [['lakeformation:GetDataAccess'], lakeFormation ? ifQuerying(['*']) : []],
  ];
  const { encryptionKey } = storage;
  const catalogKeys = catalogKmsKeyArn && (access.tables || access.staging) ? [catalogKmsKeyArn] : [];
  return [
    ...grants
      .filter(([, resources]) => resources.length > 0)
      .map(([actions, resources]) => new PolicyStatement({ actions, resources: [...new Set(resources)] })),
    ...keysThrough(
      's3',
      stack,
      ['kms:Decrypt', 'kms:GenerateDataKey'],
      encryptionKey ? [encryptionKey.keyArn] : [],
    ),
    ...keysThrough('glue', stack, ['kms:Decrypt', 'kms:Encrypt', 'kms:GenerateDataKey'], catalogKeys),
  ];
}
