import { App } from 'aws-cdk-lib';
import { afterAll, beforeAll, vi } from 'vitest';
import { readProject } from '../../lib/config/project.ts';
import { Pitwall } from '../../lib/stacks/index.ts';
import { scratchFolder } from '../support/files.ts';

export const OUR_KEY = 'arn:aws:kms:us-east-1:123456789012:key/11111111-2222-3333-4444-555555555555';
export const CATALOG_KEY = 'arn:aws:kms:us-east-1:123456789012:key/aaaaaaaa-bbbb-cccc-dddd-eeeeeeeeeeee';
export const THEIR_KEY = 'arn:aws:kms:us-east-1:210987654321:key/66666666-7777-8888-9999-000000000000';

/** A config with every option that adds a resource or a permission. */
export const EVERY_OPTION = {
  datasets: {
    pace: { every: '10m' },
    text: {
      sinks: [
        {
          type: 'kafka',
          table: 'token_counts',
          topic: 'words',
          brokers: ['broker.example:9096'],
          sasl: { mechanism: 'SCRAM-SHA-512', username: 'pitwall', password: { secretsManager: 'kafka' } },
        },
      ],
    },
  },
  aws: {
    kmsKeyArn: OUR_KEY,
    catalogKmsKeyArn: CATALOG_KEY,
    lakeFormation: true,
    existingBronze: { flights: { bucket: 'airline-exports', prefix: 'daily', kmsKeyArn: THEIR_KEY } },
    alarmEmail: 'strategy@example.com',
    weeklyFetch: ['ergast'],
    openLineage: { url: 'https://lineage.example', apiKey: { secretsManager: 'lineage' } },
    vpc: { subnetIds: ['subnet-0123456789abcdef0'], securityGroupIds: ['sg-0123456789abcdef0'] },
  },
};

/** The files of a project with a small dataset of each name, which has the given analyses. */
export function modulesOf(datasets: Record<string, string[]>) {
  const days = { columns: { day: 'int' }, key: ['day'] };
  const files = Object.entries(datasets).map(([name, analyses]) => {
    const definition = {
      name,
      sources: { readings: days },
      tables: {
        days: { ...days, layer: 'silver', sql: 'SELECT day FROM staged_readings' },
        latest: { ...days, sql: 'SELECT max(day) AS day FROM days' },
      },
      analyses: Object.fromEntries(
        analyses.map((each) => [each, { sql: `SELECT * FROM ${name}_gold.latest` }]),
      ),
    };
    return [`${name}.ts`, `export default ${JSON.stringify(definition)}`];
  });
  return Object.fromEntries(files);
}

export const projectWith = (config: object, modules = {}) =>
  readProject(
    scratchFolder({
      ...modules,
      'pitwall.config.json': JSON.stringify({ ...config, modules: Object.keys(modules) }),
    }),
  );

/** The CDK's own lint of the templates takes seconds. The interop tests leave it on. */
export function skipCdkValidation() {
  beforeAll(() => void vi.stubEnv('CDK_VALIDATION', 'false'));
  afterAll(() => void vi.unstubAllEnvs());
}

export const newApp = () => new App({ outdir: scratchFolder(), stackTraces: false });

export async function synthesise(config: object, modules = {}) {
  const app = newApp();
  const pitwall = new Pitwall(app, 'Pitwall', { project: await projectWith(config, modules) });
  const assembly = app.synth();
  return { app, pitwall, assembly };
}

/** A template's value as text, with `<LogicalId>` or `<AWS::Region>` for what only a deployment knows. */
export function textOf(value): string {
  if (typeof value === 'string') return value;
  if (value['Fn::Join']) return value['Fn::Join'][1].map(textOf).join(value['Fn::Join'][0]);
  if (value['Fn::Sub']) return value['Fn::Sub'].replace(/\$\{(.*?)\}/g, '<$1>');
  return `<${value.Ref ?? value['Fn::ImportValue'] ?? value['Fn::GetAtt'][0]}>`;
}

/** The resources of a type, by logical id. */
export function resourcesOf(template, type: string) {
  const resources = Object.entries<{ Type: string }>(template.Resources).filter(
    ([, { Type }]) => Type === type,
  );
  return Object.fromEntries(resources) as typeof template;
}

export const propertiesOf = (template, type: string) =>
  Object.keys(resourcesOf(template, type)).map((id) => template.Resources[id].Properties);
