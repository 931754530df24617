import { AthenaClient } from '@aws-sdk/client-athena';
import { GlueClient } from '@aws-sdk/client-glue';
import { expect, onTestFinished, test } from 'vitest';
import { athenaService } from '../../../lib/engines/athena/client.ts';
import { StillRunning } from '../../../lib/engines/athena/service.ts';
import { folderStore } from '../../../lib/storage/folder-store.ts';
import { scratchFolder } from '../../support/files.ts';
import { type Answer, startAthena } from './stand-in.ts';

const ONE: Answer = { columns: [['n', 'integer']], rows: [['1']] };

async function serviceThat(execute: () => Promise<Answer>) {
  const { endpoint, executions, stop } = await startAthena(execute);
  onTestFinished(stop);
  const athena = new AthenaClient({ endpoint, maxAttempts: 1 });
  const store = folderStore(scratchFolder());
  // Each call is another Lambda's, which knows only what the lake holds.
  const run = (sql: string, deadline?: number) =>
    athenaService({ athena, glue: new GlueClient(), store, workGroup: 'ours', databaseOf: String }).run(
      sql,
      'task',
      deadline,
    );
  return { run, executions, athena };
}

test("statements outlast a deadline and are joined again, and one over the account's quota waits its turn", async () => {
  let finish = () => {};
  const answer = new Promise<Answer>((resolve) => {
    finish = () => resolve(ONE);
  });
  const { run, executions } = await serviceThat(() => answer);
  const statements = Array.from({ length: 21 }, (_, index) => `INSERT INTO laps SELECT ${index}`);

  await Promise.all(statements.map((sql) => expect(run(sql, 0)).rejects.toThrow(StillRunning)));
  expect(executions).toHaveLength(20);
  expect(executions[0].database).toBe('pitwall_staging');
  finish();
  expect(await Promise.all(statements.map((sql) => run(sql)))).toEqual(
    Array(21).fill({ columns: ['n'], rows: [[1]] }),
  );
  expect(executions).toHaveLength(21);
});

test.each([
  { retryable: true, tries: 3 },
  { retryable: false, tries: 1 },
])(
  'a statement that keeps failing is given up, however often it is asked for: %j',
  async ({ retryable, tries }) => {
    const { run, executions } = await serviceThat(() =>
      Promise.reject({ message: 'out of order', retryable }),
    );
    await expect(run('SELECT 1')).rejects.toThrow('out of order');
    await expect(run('SELECT 1')).rejects.toThrow('out of order');
    expect(executions).toHaveLength(tries);
  },
);

test('when the answer to a start is lost, a SELECT is started again and an INSERT never', async () => {
  const { run, executions, athena } = await serviceThat(async () => ONE);
  let isCut = true;
  athena.middlewareStack.add((next) => async (args) => {
    const reply = await next(args);
    if (isCut) throw new Error('socket hang up');
    return reply;
  });
  const [select, insert] = ['SELECT 1', 'INSERT INTO laps SELECT 1'];
  for (const sql of [select, insert]) await expect(run(sql)).rejects.toThrow('socket hang up');
  isCut = false;

  expect((await run(select)).rows).toEqual([[1]]);
  await expect(run(insert)).rejects.toThrow('could double the rows');
  expect(executions.map(({ sql }) => sql)).toEqual([select, insert, select]);
});
