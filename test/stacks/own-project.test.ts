import { expect, test } from 'vitest';
import { Pitwall, readProject } from '../../lib/stacks/index.ts';
import { scratchFolder } from '../support/files.ts';
import { moduleOf } from '../support/project.ts';
import { modulesOf, newApp, propertiesOf, skipCdkValidation, textOf } from './synthesis.ts';

skipCdkValidation();

test("a stage of a team's project has its own datasets, its overrides, and access to just its inputs", async () => {
  const rates = { glue: 'finance.rates', columns: { day: 'int' }, locations: ['s3://theirs/rates'] };
  const config = {
    modules: ['cafe.ts', 'd.ts'],
    builtIn: [],
    aws: { metricsNamespace: 'Pitwall' },
    stages: { dev: { aws: { metricsNamespace: 'Trial' } } },
  };
  const folder = scratchFolder({
    ...modulesOf({ cafe: [] }),
    'd.ts': moduleOf({
      inputs: { rates },
      tables: { t: { sql: 'FROM rates JOIN cafe_silver.days USING (day)' } },
    }),
    'pitwall.config.json': JSON.stringify(config),
  });
  const app = newApp();
  app.node.setContext('@aws-cdk/core:defaultCrossStackReferences', 'strong');
  new Pitwall(app, 'Pitwall', { project: await readProject(folder), stage: 'dev' });
  const assembly = app.synth();

  const all = JSON.stringify(assembly.stacks.map(({ template }) => template));
  expect(all.match(/openf1|ergast|flights|f1_|F1Pipeline|Pitwall\/Silver/i)?.[0]).toBeUndefined();
  expect(all).toContain('Trial/Silver');
  expect(
    assembly.stacks.flatMap(({ messages }) => messages.filter(({ level }) => level === 'warning')),
  ).toEqual([]);
  const { template } = assembly.getStackByName('Pitwall-dev-Pipeline');
  const statements = ['AWS::IAM::ManagedPolicy', 'AWS::IAM::Policy']
    .flatMap((type) => propertiesOf(template, type))
    .flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
  const granted = statements.flatMap(({ Action, Resource }) =>
    [Resource].flat().map((each) => `${Action} ${textOf(each).replace(/^arn:(<.*?>:|\w*:)*/, '')}`),
  );
  expect(granted.filter((each) => /finance|theirs|Dev-Run|dev-Run/.test(each)).sort()).toEqual([
    'glue:GetTable database/finance',
    'glue:GetTable table/finance/rates',
    's3:GetObject theirs/rates/*',
    'states:StartExecution Pitwall-dev-Run',
  ]);
});
