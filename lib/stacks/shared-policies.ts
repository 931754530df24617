import { Fn } from 'aws-cdk-lib';
import { ManagedPolicy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { ExistingBronze } from '../aws/existing-bronze.ts';
import { pack } from '../collections.ts';
import { type PitwallStack, waive } from './pitwall-stack.ts';

// What grows with the datasets is listed once, in policies that the roles share. A wildcard would
// be shorter, but `*_gold` would also reach other people's databases.

/** Of a managed policy's 6,144 characters, what is left for lists. */
const LIST_LENGTH = 5600;
/** At most, an ARN's partition, service, region and account, with its quotes. */
const ARN_LENGTH = 64;
/** A statement without its lists. */
const STATEMENT_LENGTH = 130;

/** As few managed policies as hold the statements for all the items. */
export function policies<T>(
  stack: PitwallStack,
  id: string,
  items: readonly T[],
  lengthOf: (item: T) => number,
  statementsOf: (items: T[]) => PolicyStatement[],
): ManagedPolicy[] {
  return pack(items, LIST_LENGTH, lengthOf).map((some, index) => {
    const policy = new ManagedPolicy(stack, `${id}${index + 1}`, { statements: statementsOf(some) });
    waive(
      policy,
      'IAM5',
      'Tables and files are made at run time, in the databases and folders that are named.',
    );
    return policy;
  });
}

/** Glue asks for a permission on the table and on all that contains it. */
export function glueResources(databases: readonly string[]): string[] {
  const resources = databases.flatMap((name) => [`database/${name}`, `table/${name}/*`]);
  return ['catalog', ...resources].map((resource) =>
    Fn.sub(`arn:\${AWS::Partition}:glue:\${AWS::Region}:\${AWS::AccountId}:${resource}`),
  );
}

/** What a role may do with every table of the lake. */
export type TableAccess = 'load' | 'commit';

export function tablePolicies(
  stack: PitwallStack,
  databases: readonly string[],
): Record<TableAccess, ManagedPolicy[]> {
  const allow = (id: string, actions: string[]): ManagedPolicy[] =>
    policies(
      stack,
      id,
      databases,
      (name) => 2 * (ARN_LENGTH + name.length),
      (some) => [new PolicyStatement({ actions, resources: glueResources(some) })],
    );
  const loading = ['glue:GetDatabase', 'glue:GetTable'];
  return {
    load: allow('LoadTables', loading),
    commit: allow('CommitTables', [...loading, 'glue:CreateTable', 'glue:UpdateTable']),
  };
}

/** What a role may do with the datasets' bronze folders. */
export type BronzeAccess = 'list' | 'read';

export function existingBronzePolicies(
  stack: PitwallStack,
  locations: readonly ExistingBronze[],
): Record<BronzeAccess, ManagedPolicy[]> {
  const arn = (resource: string): string => `arn:${stack.partition}:s3:::${resource}`;
  const lengthOf = ({ bucket, prefix }: ExistingBronze): number => bucket.length + Buffer.byteLength(prefix);
  const listing = ({ bucket, prefix }: ExistingBronze): PolicyStatement =>
    new PolicyStatement({
      actions: ['s3:ListBucket'],
      resources: [arn(bucket)],
      conditions: { StringLike: { 's3:prefix': `${prefix}*` } },
    });
  const reading = (some: ExistingBronze[]): PolicyStatement[] => [
    new PolicyStatement({
      actions: ['s3:GetObject'],
      resources: some.map(({ bucket, prefix }) => arn(`${bucket}/${prefix}*`)),
    }),
    ...keysThrough(
      's3',
      stack,
      ['kms:Decrypt'],
      some.flatMap(({ kmsKeyArn }) => kmsKeyArn ?? []),
    ),
  ];
  return {
    list: policies(
      stack,
      'ListBronze',
      locations,
      (each) => STATEMENT_LENGTH + lengthOf(each),
      (some) => some.map(listing),
    ),
    read: policies(
      stack,
      'ReadBronze',
      locations,
      (each) => ARN_LENGTH + lengthOf(each) + (each.kmsKeyArn?.length ?? 0),
      reading,
    ),
  };
}

/** Lets a service use the keys on a role's behalf, and the role itself not at all. */
export function keysThrough(
  service: 's3' | 'glue',
  stack: PitwallStack,
  actions: string[],
  keyArns: string[],
): PolicyStatement[] {
  const conditions = { StringEquals: { 'kms:ViaService': `${service}.${stack.region}.amazonaws.com` } };
  return keyArns.length > 0 ? [new PolicyStatement({ actions, resources: keyArns, conditions })] : [];
}

export function secretPolicies(stack: PitwallStack, arns: readonly string[]): ManagedPolicy[] {
  return policies(
    stack,
    'ReadSecrets',
    [...new Set(arns)],
    (arn) => ARN_LENGTH + arn.length,
    (resources) => [new PolicyStatement({ actions: ['secretsmanager:GetSecretValue'], resources })],
  );
}
