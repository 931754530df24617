import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { synthesiseFifty } from '../stacks/fifty-datasets.ts';
import { EVERY_OPTION, propertiesOf, skipCdkValidation, synthesise, textOf } from '../stacks/synthesis.ts';

// The emulator enforces none of these.

const LONGEST = {
  'AWS::Partition': 'aws-us-gov',
  'AWS::Region': 'ap-southeast-7',
  'AWS::AccountId': '123456789012',
};
/** No ARN that CloudFormation makes up for these stacks is longer. */
const AN_ARN = 'x'.repeat(130);

/** As AWS counts a document: without white space, and with each reference as long as it may turn out. */
const lengthOf = (document: unknown) =>
  JSON.stringify(document, (_, value) =>
    /^(Ref$|Fn::)/.test(Object.keys(value ?? {})[0] ?? '')
      ? textOf(value).replace(/<([^<>]*)>/g, (_, name) => LONGEST[name] ?? AN_ARN)
      : value,
  ).length;

function templatesIn({ assembly: { directory } }) {
  const files = readdirSync(directory).filter((file) => file.endsWith('.template.json'));
  return files.map((file) => {
    const text = readFileSync(join(directory, file));
    return { file, bytes: text.length, ...JSON.parse(String(text)) };
  });
}

let templates: ReturnType<typeof templatesIn>;
const all = (type: string) => templates.flatMap((template) => propertiesOf(template, `AWS::${type}`));
const count = (record = {}) => Object.keys(record).length;

skipCdkValidation();
beforeAll(async () => {
  templates = templatesIn(await synthesiseFifty());
});

function inlineLengthsByRole() {
  const lengths = new Map<string, number>();
  for (const { Roles, PolicyDocument } of all('IAM::Policy'))
    for (const { Ref } of Roles) lengths.set(Ref, (lengths.get(Ref) ?? 0) + lengthOf(PolicyDocument));
  return [...lengths.values()];
}

const widgets = () => JSON.parse(textOf(all('CloudWatch::Dashboard')[0].DashboardBody)).widgets;

test.each([
  ["a stack's resources", 500, () => templates.map(({ Resources }) => count(Resources))],
  ["a stack's outputs", 200, () => templates.map(({ Outputs }) => count(Outputs))],
  ["a template's bytes", 1_000_000, () => templates.map(({ bytes }) => bytes)],
  [
    "an output's description",
    1024,
    () =>
      templates.flatMap(({ Outputs = {} }) =>
        Object.values(Outputs).map(({ Description = '' }) => Description.length),
      ),
  ],
  [
    "a queue policy's statements",
    20,
    () => all('SQS::QueuePolicy').map(({ PolicyDocument }) => PolicyDocument.Statement.length),
  ],
  [
    "a queue policy's bytes",
    8192,
    () => all('SQS::QueuePolicy').map(({ PolicyDocument }) => lengthOf(PolicyDocument)),
  ],
  ["a role's inline policies", 10_240, inlineLengthsByRole],
  [
    'a managed policy',
    6144,
    () => all('IAM::ManagedPolicy').map(({ PolicyDocument }) => lengthOf(PolicyDocument)),
  ],
  [
    "a role's managed policies",
    10,
    () => all('IAM::Role').map(({ ManagedPolicyArns }) => count(ManagedPolicyArns)),
  ],
  [
    "a Lambda's environment",
    4096,
    () => all('Lambda::Function').map(({ Environment }) => lengthOf(Environment.Variables)),
  ],
  ["the event bus's rules", 300, () => [all('Events::Rule').length]],
  [
    'an event pattern',
    2048,
    () => all('Events::Rule').map(({ EventPattern = '' }) => lengthOf(EventPattern)),
  ],
  [
    "a bucket's lifecycle rules",
    1000,
    () => all('S3::Bucket').map(({ LifecycleConfiguration }) => LifecycleConfiguration.Rules.length),
  ],
  ["the dashboard's widgets", 500, () => [widgets().length]],
  ["a widget's metrics", 500, () => widgets().map(({ properties }) => count(properties.metrics))],
])('with 50 own datasets, %s: at most %i', (_, quota, measure) => {
  expect(Math.max(...measure())).toBeGreaterThan(0);
  expect(Math.max(...measure())).toBeLessThanOrEqual(quota);
});

test('no dataset has a rule, a role or a widget of its own', async () => {
  const kinds = ({ Resources }) =>
    Object.values(Resources)
      .map(({ Type }) => Type)
      .filter((type) => !/ManagedPolicy|Rule$/.test(type));
  const few = templatesIn(await synthesise(EVERY_OPTION));
  for (const part of ['Storage', 'Pipeline', 'Monitoring']) {
    const [before, after] = [few, templates].map((each) => each.find(({ file }) => file.includes(part)));
    expect(kinds(after)).toEqual(kinds(before));
    expect(after.bytes - before.bytes).toBeLessThan(50 * 3000);
  }
  // Five intervals, two weekly jobs, and three buckets, one of which has too many prefixes for one pattern.
  expect(all('Events::Rule')).toHaveLength(11);
  expect(widgets().flatMap(({ properties }) => properties.metrics ?? [])).toContainEqual([
    expect.objectContaining({
      expression: `SEARCH('{"F1Pipeline/Gold",Pipeline,Environment,TableName} MetricName="DataQualityScore" Pipeline="SilverToGold" Environment="prod"', 'Minimum')`,
    }),
  ]);
});

test('every analysis is saved, and every database and prefix is in the policies and rules', () => {
  expect(all('Athena::NamedQuery').filter(({ Name }) => Name.startsWith('stock-'))).toHaveLength(400);
  const found = (type: string, pattern: RegExp) => JSON.stringify(all(type)).match(pattern).length;
  expect(found('IAM::ManagedPolicy', /table\/regional\w+\/\*/g)).toBe(2 * 100);
  expect(found('IAM::ManagedPolicy', /nightly\/regional\w+\/\*/g)).toBe(2 * 49);
  expect(found('Events::Rule', /nightly\/regional\w+\//g)).toBe(49);
});
