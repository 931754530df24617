import { Readable } from 'node:stream';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { scratchFolder } from '../support/files.ts';
import { pitwallHere } from './in-process.ts';

const laps = (...rows: string[]) => ['driver_id,driver_name,team_name,lap_time', ...rows, ''].join('\n');
const COMMENTED =
  '-- How many laps?\n/* Not f1_gold_db.driver_standings. */ SELECT count(*) AS n FROM pace_silver.laps;\n';

const cwd = scratchFolder({
  'first/laps.csv': laps('1,Ada,Red,87.5'),
  'second/laps.csv': laps('2,Bram,Blue,88.5', '3,Cleo,Green,89.5'),
  'count.sql': `\ufeff${COMMENTED}`,
  'wide.sql': Buffer.from(`\ufeff${COMMENTED}`, 'utf16le'),
});
const run = (...args: string[]) => pitwallHere(args, { cwd });

async function rowsOf(...args: string[]) {
  const { stdout, stderr } = await run(...args, '--format', 'json');
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

let first: { snapshot_id: string; time: string };

beforeAll(async () => {
  await run('ingest', 'pace', 'first');
  await run('ingest', 'pace', 'second');
  first = (await rowsOf('history', 'pace_silver.laps'))[1];
});
afterEach(() => vi.restoreAllMocks());

test.each([[[COMMENTED]], [['--file', 'count.sql']], [['--file', 'wide.sql']], [['-']]])(
  'SQL that begins with a comment is taken from %j',
  async (args) => {
    vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from([Buffer.from(COMMENTED)]));
    expect(await rowsOf('query', ...args)).toEqual([{ n: 3 }]);
  },
);

/** The first snapshot's time, as a clock so many hours ahead of UTC shows it. */
const clock = (hours = 0) =>
  new Date(Date.parse(first.time) + hours * 3_600_000).toISOString().replace('T', ' ').slice(0, -1);

test.each([
  ['FOR VERSION AS OF', () => first.snapshot_id],
  ['version as of', () => `'${first.snapshot_id}'`],
  ['FOR /* which? */ SYSTEM_VERSION AS OF', () => `(${first.snapshot_id})`],
  ['FOR TIMESTAMP AS OF', () => `TIMESTAMP '${clock()} UTC'`],
  ['FOR TIMESTAMP AS OF', () => `TIMESTAMP '${clock(2)} +02:00'`],
  ['FOR TIMESTAMP AS OF', () => `TIMESTAMP '${clock(9)} Asia/Tokyo'`],
  ['FOR TIMESTAMP AS OF', () => `TIMESTAMP '${clock(24)}' - INTERVAL '1' DAY`],
  ['FOR TIMESTAMP AS OF', () => `(timestamp '${clock(1)}' - interval '1' hour)`],
  ['TIMESTAMP AS OF', () => `'${first.time}'`],
])('%s reads an older snapshot, beside the current one (%#)', async (clause, value) => {
  const sql = `
    SELECT count(laps.driver_id) AS then_, count(*) AS now_
    FROM pace_silver.laps ${clause} ${value()} RIGHT JOIN pace_silver.laps AS latest USING (driver_id)`;
  expect(await rowsOf('query', sql)).toEqual([{ then_: 1, now_: 3 }]);
});

test('texts, names and comments that look like time travel stay as they are', async () => {
  const words = 'pace_silver.laps FOR VERSION AS OF 1';
  const sql = `
    SELECT '${words}' AS "${words}", $$'${words}$$ AS b, E'\\'${words}' AS c -- ${words}
    /* /* */ ${words} */ FROM pace_silver.laps FOR TIMESTAMP AS OF now() version LIMIT 1`;
  expect(await rowsOf('query', sql)).toEqual([{ [words]: words, b: `'${words}`, c: `'${words}` }]);
});

test.each([
  [1, 'has no snapshot 12. `pitwall history', ['FROM pace_silver.laps FOR VERSION AS OF 12']],
  [1, 'no snapshot from 2001-01-01', ["FROM pace_silver.laps FOR TIMESTAMP AS OF DATE '2001-01-01'"]],
  [1, 'is not a time', ["FROM pace_silver.laps FOR TIMESTAMP AS OF 'yesterday'"]],
  [1, 'is not a time', ["FROM pace_silver.laps FOR TIMESTAMP AS OF (FROM read_text('count.sql'))"]],
  [2, 'must be followed by', ['FROM pace_silver.laps FOR VERSION AS OF']],
  [2, 'in one way', []],
  [2, 'Cannot read missing.sql', ['--file', 'missing.sql']],
])('a mistake exits %i and says "%s"', async (status, words, args) => {
  expect(await run('query', ...args)).toMatchObject({ status, stderr: expect.stringContaining(words) });
});
