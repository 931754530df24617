import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { text } from '../../lib/datasets/index.ts';
import { compile } from '../../lib/define/compile.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { sinksAreBehind } from '../../lib/sinks/backlog.ts';
import { intercepted } from '../support/faults.ts';
import { writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';

test('the file follows its table, is left alone by an idle run, and comes back if it is lost', async () => {
  const lake = testLake(text);
  const sink = 'sinks/text/token_counts.tsv';
  const path = join(lake.folder, sink);
  await lake.load({ 'a.txt': 'one two' });

  const expected = 'kind\ttoken\tcount\nletter\té\t3\nword\té\t1\nword\téé\t1\n';
  expect((await lake.load({ 'a.txt': 'éé É' })).deliveries).toEqual([{ sink, rows: 3 }]);
  expect(readFileSync(path, 'utf8')).toBe(expected);
  expect((await lake.run()).deliveries).toEqual([]);

  rmSync(path);
  await lake.run();
  expect(readFileSync(path, 'utf8')).toBe(expected);
});

test('a file that could not be written is due until a run writes it, with no new data', async () => {
  const lake = testLake(text);
  const behind = () => sinksAreBehind(lake.lake.store, lake.dataset);
  await lake.load({ 'a.txt': 'a' });
  expect(await behind()).toBe(false);

  writeFiles(lake.bronze, { 'a.txt': 'b' });
  const full = intercepted(lake.lake, (write, key) =>
    key.startsWith('sinks/') ? Promise.reject(new Error('disk full')) : write(),
  );
  expect((await runLocally(full, lake.dataset))[0].deliveries).toMatchObject([{ error: 'disk full' }]);
  expect(await behind()).toBe(true);

  await lake.run();
  expect(readFileSync(join(lake.folder, 'sinks/text/token_counts.tsv'), 'utf8')).toContain('word\tb\t1');
  expect(await behind()).toBe(false);
});

test('text stays text, times are ISO 8601, and JSON is valid', async () => {
  const columns = { key: 'string', seen: 'timestamp', value: 'double' } as const;
  const lake = testLake({
    ...compile({
      name: 'notes',
      sources: { notes: { columns } },
      tables: {
        notes: {
          columns,
          key: ['key'],
          sql: "SELECT replace(key, '_', ' ') AS key, seen, 1 / value AS value FROM staged_notes",
        },
      },
    }),
    sinks: ['notes.csv', 'notes.jsonl'].map((name) => ({ type: 'file', table: 'notes', name })),
  });
  await lake.load({
    'notes.csv': 'key,seen,value\n=1+1,2024-03-02 15:04:05.5,-4\n"a, ""b""",,0\n_@SUM(A1),,\n-1:02.5,,\n',
  });
  const read = (name: string) => readFileSync(join(lake.folder, 'sinks/notes', name), 'utf8');

  expect(read('notes.csv')).toBe(
    `key,seen,value\n' @SUM(A1),,\n-1:02.5,,\n'=1+1,2024-03-02T15:04:05.500Z,-0.25\n"a, ""b""",,\n`,
  );
  expect(
    read('notes.jsonl')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual([
    { key: ' @SUM(A1)', seen: null, value: null },
    { key: '-1:02.5', seen: null, value: null },
    { key: '=1+1', seen: '2024-03-02T15:04:05.500Z', value: -0.25 },
    { key: 'a, "b"', seen: null, value: null },
  ]);
});
