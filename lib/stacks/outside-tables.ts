import { Fn } from 'aws-cdk-lib';
import { type ManagedPolicy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { TableInput } from '../define/inputs.ts';
import { UsageError } from '../errors.ts';
import { signingOf } from '../iceberg/outside/address.ts';
import { arnOf } from './observer.ts';
import type { PitwallStack } from './pitwall-stack.ts';
import { policies } from './shared-policies.ts';

/** Lets a role read the datasets' outside tables, and no others. */
export function outsideTablePolicies(stack: PitwallStack): ManagedPolicy[] {
  const statements = stack.project.datasets.flatMap(({ inputs = [] }) =>
    inputs.flatMap((input) => statementsOf(stack, input)),
  );
  return policies(
    stack,
    'ReadInputs',
    statements,
    (each) => JSON.stringify(stack.resolve(each.toJSON())).length,
    (some) => some,
  );
}

function statementsOf(stack: PitwallStack, { name, outside }: TableInput): PolicyStatement[] {
  if (!outside) return [];
  const { glue, rest, iceberg } = outside;
  const signing = rest && signingOf(rest);
  const allow = (
    actions: string[],
    resources: string[],
    conditions?: Record<string, unknown>,
  ): PolicyStatement[] =>
    resources.length > 0 ? [new PolicyStatement({ actions, resources, conditions })] : [];
  // Its storage is read under the table's own permission.
  if (signing?.service === 's3tables') {
    const actions = ['GetTableBucket', 'GetTable', 'GetTableMetadataLocation', 'GetTableData'].map(
      (each) => `s3tables:${each}`,
    );
    const [namespace, table] = String(rest?.table).split('.');
    return [
      ...allow(actions.slice(0, 1), [String(rest?.warehouse)]),
      ...allow(actions.slice(1), [`${rest?.warehouse}/table/*`], {
        StringEquals: { 's3tables:namespace': namespace, 's3tables:tableName': table },
      }),
    ];
  }

  const locations = outside.locations ?? (iceberg ? [iceberg.replace(/\/metadata\/[^/]+$/, '')] : []);
  const folders = locations.map((location) => /^s3[an]?:\/\/([^*?$]+?)\/*$/.exec(location)?.[1]);
  if (folders.length === 0 || folders.includes(undefined) || iceberg?.startsWith('s3') === false) {
    throw new UsageError(
      `On AWS the input ${name} must be in S3. If it is, give its \`locations\`, so that the roles may read them.`,
    );
  }
  const inGlue = (glue ?? (signing && rest?.table))?.replace('.', '/');
  const ofGlue = inGlue ? ['catalog', `database/${inGlue.split('/')[0]}`, `table/${inGlue}`] : [];
  const s3 = (resource: string): string => `arn:${stack.partition}:s3:::${resource}`;
  return [
    ...allow(
      ['glue:GetTable', ...(signing ? ['glue:GetCatalog'] : [])],
      ofGlue.map((resource) =>
        Fn.sub(
          `arn:\${AWS::Partition}:glue:${signing?.region ?? `\${AWS::Region}`}:\${AWS::AccountId}:${resource}`,
        ),
      ),
    ),
    ...allow(
      ['s3:GetObject'],
      folders.map((folder) => s3(`${folder}/*`)),
    ),
    ...(iceberg ? folders : []).flatMap((folder = '') =>
      allow(['s3:ListBucket'], [s3(folder.replace(/\/.*/, ''))], {
        StringLike: { 's3:prefix': `${folder}/*`.replace(/^[^/]*\//, '') },
      }),
    ),
    ...allow(
      ['secretsmanager:GetSecretValue'],
      [rest?.token ?? [], rest?.credential ?? []].flat().map((secret) => arnOf(stack, secret)),
    ),
  ];
}
