import { AthenaClient } from '@aws-sdk/client-athena';
import { LosslessNumber } from 'lossless-json';
import { expect, onTestFinished, test, vi } from 'vitest';
import { queryAthena } from '../../../lib/engines/athena/query.ts';
import { type Answer, startAthena } from './stand-in.ts';

async function athenaThat(execute: () => Promise<Answer>) {
  const { endpoint, executions, stop } = await startAthena(execute);
  onTestFinished(stop);
  const athena = new AthenaClient({ endpoint });
  const query = (sql = 'SELECT 1', signal?: AbortSignal) =>
    queryAthena({ athena, workGroup: 'ours', database: 'ops', sql, signal });
  return { query, executions };
}

const never = () => new Promise<Answer>(() => {});

test('gives every row of every page, also one that looks like the header', async () => {
  const rows = Array.from({ length: 2500 }, (_, index) => [index % 999 === 0 ? 'word' : `w${index}`]);
  const { query, executions } = await athenaThat(async () => ({ columns: [['word', 'varchar']], rows }));
  expect(await query()).toEqual({ columns: ['word'], rows });
  expect(executions[0]).toMatchObject({ workGroup: 'ours', database: 'ops' });
});

test('gives values the types that a local query gives them', async () => {
  const cases = [
    ['boolean', 'false', false],
    ['integer', '-7', -7],
    ['bigint', '42', 42],
    ['bigint', '9007199254740993', 9007199254740993n],
    ['double', '1.5E-4', 0.00015],
    ['double', '-Infinity', -Infinity],
    ['decimal', '12.50', new LosslessNumber('12.50')],
    ['timestamp', '0001-01-01 00:00:00.000001', '0001-01-01T00:00:00.000001Z'],
    ['date', '2024-03-02', '2024-03-02'],
    ['timestamp', '2024-03-02 15:03:42.341000', '2024-03-02T15:03:42.341Z'],
    ['timestamp with time zone', '2024-03-02 15:00:00.000 UTC', '2024-03-02T15:00:00.000Z'],
    ['timestamp with time zone', '2024-03-02 18:00:00.000 +03:00', '2024-03-02T15:00:00.000Z'],
    [
      'timestamp with time zone',
      '2024-03-02 18:00:00.000 Asia/Bahrain',
      '2024-03-02 18:00:00.000 Asia/Bahrain',
    ],
    ['varchar', '007', '007'],
    ['varchar', '', ''],
    ['integer', null, null],
  ] as const;
  const { query } = await athenaThat(async () => ({
    columns: cases.map(([type]) => ['value', type]),
    rows: [cases.map(([, text]) => text)],
  }));
  const { columns, rows } = await query();
  expect(rows).toEqual([cases.map(([, , cell]) => cell)]);
  expect(new Set(columns).size).toBe(cases.length);
});

test("passes on Athena's reason for a failure", async () => {
  const { query } = await athenaThat(() => Promise.reject(new Error("COLUMN_NOT_FOUND: 'pints'")));
  await expect(query()).rejects.toThrow("COLUMN_NOT_FOUND: 'pints'");
});

test('names the setting when Athena cancels a query at the scan limit', async () => {
  const { query, executions } = await athenaThat(never);
  const result = query();
  await vi.waitUntil(() => executions[0], 30_000);
  executions[0].status = { State: 'CANCELLED', StateChangeReason: 'Bytes scanned limit was exceeded' };
  await expect(result).rejects.toThrow(/limit was exceeded\n.*aws.scanLimitGb/);
});

test('stops a query in Athena even if it was interrupted while starting', async () => {
  const interruption = new AbortController();
  const { query, executions } = await athenaThat(() => {
    interruption.abort();
    return never();
  });
  await expect(query('SELECT 1', interruption.signal)).rejects.toThrow('aborted');
  expect(executions[0].status.State).toBe('CANCELLED');
});

test("refuses SQL over Athena's limit in bytes", async () => {
  const { query } = await athenaThat(never);
  await expect(query(`SELECT '${'é'.repeat(140_000)}'`)).rejects.toThrow('at most 262144 bytes');
});
