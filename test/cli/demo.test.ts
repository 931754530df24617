import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { pitwall } from '../support/command.ts';
import { scratchFolder } from '../support/files.ts';
import { pitwallHere } from './in-process.ts';

const sinks = [
  { type: 'file', name: 'words.csv' },
  { type: 'kafka', topic: 'words', brokers: ['127.0.0.1:1'] },
];
const cwd = scratchFolder({ 'pitwall.config.json': JSON.stringify({ datasets: { text: { sinks } } }) });

let demo: Awaited<ReturnType<typeof pitwall>>;

beforeAll(async () => {
  demo = await pitwall(['demo'], { cwd });
});

test('the demo says that its samples are invented, and answers a question from each of the five', () => {
  const { status, stdout } = demo;
  expect(status).toBe(0);
  expect(existsSync(join(cwd, 'sample-report.html'))).toBe(true);
  expect(stdout.split('\n')[0]).toContain('invented');
  const answered = [
    ...stdout.matchAll(/^(\w+): .*\n.*Iceberg table.*\n.*pitwall show.*\n\n.*\n +-.*\n +\w/gm),
  ];
  expect(answered.map(([, name]) => name)).toEqual(['openf1', 'ergast', 'flights', 'pace', 'text']);
});

test('the demo uses the configured file sinks, and sends nothing invented to Kafka', async () => {
  const { stdout } = await pitwallHere(['query', 'FROM pitwall_ops.runs', '--lake', 'sample-lake'], { cwd });
  expect(existsSync(join(cwd, 'sample-lake/sinks/text/words.csv'))).toBe(true);
  expect(stdout).toContain('words.csv');
  expect(stdout).not.toContain('Kafka');
});

test('the demo keeps out of a lake that has real data', async () => {
  const cwd = scratchFolder({ 'lake/bronze/text/diary.txt': 'real' });
  expect((await pitwallHere(['demo', '--lake', 'lake'], { cwd })).status).toBe(2);
  expect(existsSync(join(cwd, 'lake/bronze/openf1'))).toBe(false);
});
