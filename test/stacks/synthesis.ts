import { App } from 'aws-cdk-lib';
import { afterAll, beforeAll, vi } from 'vitest';
import { readProject } from '../../lib/config/project.ts';
import { Pitwall } from '../../lib/stacks/index.ts';
import { scratchFolder } from '../support/files.ts';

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
    alarmEmail: 'strategy@example.com',
    weeklyFetch: ['ergast'],
    openLineage: { url: 'https://lineage.example', apiKey: { secretsManager: 'lineage' } },
    vpc: { subnetIds: ['subnet-0123456789abcdef0'], securityGroupIds: ['sg-0123456789abcdef0'] },
  },
};

export const projectWith = (config: object) =>
  readProject(scratchFolder({ 'pitwall.config.json': JSON.stringify(config) }));

/** The CDK's own lint of the templates takes seconds. The interop tests leave it on. */
export function skipCdkValidation() {
  beforeAll(() => void vi.stubEnv('CDK_VALIDATION', 'false'));
  afterAll(() => void vi.unstubAllEnvs());
}

export const newApp = () => new App({ outdir: scratchFolder(), stackTraces: false });

export async function synthesise(config: object) {
  const app = newApp();
  const pitwall = new Pitwall(app, 'Pitwall', { project: await projectWith(config) });
  const assembly = app.synth();
  return { app, pitwall, assembly };
}

/** A template's value as text, with `<LogicalId>` or `<AWS::Region>` for what only a deployment knows. */
export function textOf(value): string {
  if (typeof value === 'string') return value;
  if (value['Fn::Join']) return value['Fn::Join'][1].map(textOf).join(value['Fn::Join'][0]);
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
