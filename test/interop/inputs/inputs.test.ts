import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { start } from '../../support/command.ts';
import { scratchFolder } from '../../support/files.ts';
import { freePort, PYTHON, tool } from '../../support/interop.ts';
import { project } from '../../support/project.ts';
import { emulatedLake, startEmulator } from '../aws/emulator.ts';
import { startSpark } from '../readers/spark.ts';

const beside = (name: string) => fileURLToPath(new URL(name, import.meta.url));

const spark = startSpark();
afterAll(() => spark.stop());

/** A dataset that copies an outside table. Gives a function that runs it, and says how and with which rows. */
function reader(input: object, columns = '*') {
  const { run, rows } = project(
    {},
    { inputs: { rates: input }, tables: { copy: { mayShrink: true, sql: `SELECT ${columns} FROM rates` } } },
  );
  return async () => {
    const [{ tables }] = JSON.parse(await run('run', '--json'));
    return { update: tables[0].update, rows: await rows('FROM d_gold.copy') };
  };
}

async function expectPyIceberg(catalog: object, version: string, input: object, env = {}) {
  async function write(...args: string[]) {
    const { status, stderr } = await start(PYTHON, [beside('writer.py'), JSON.stringify(catalog), ...args], {
      env,
    }).done;
    expect(status, stderr).toBe(0);
  }
  await write('create', version);
  const read = reader(input);
  expect((await read()).rows).toEqual(['1,a', '2,b', '3,c']);
  await write('delete');
  expect((await read()).rows).toEqual(['1,a', '3,c']);
}

test("a table of PyIceberg's is read through the reference REST server, before and after a delete", async () => {
  const port = await freePort();
  const server = spawn(
    'java',
    ['-cp', `${tool('iceberg-rest')}/*`, beside('Catalog.java'), String(port), scratchFolder()],
    { stdio: ['pipe', 'ignore', 'ignore'] },
  );
  onTestFinished(() => void server.stdin.end());
  const url = `http://127.0.0.1:${port}`;
  await vi.waitFor(() => fetch(`${url}/v1/config`), { timeout: 120_000, interval: 300 });
  await expectPyIceberg({ type: 'rest', uri: url }, '2', { rest: { url, table: 'finance.rates' } });
  await expect(reader({ rest: { url, table: 'finance.none' } })()).rejects.toThrow('answered 404');
});

test("a table of PyIceberg's in format 1 is read through Glue and S3, before and after a delete", async () => {
  const emulator = await startEmulator();
  onTestFinished(async () => {
    vi.unstubAllEnvs();
    await emulator.stop();
  });
  const { s3 } = await emulatedLake(emulator, [], 'inputs');
  await s3.send(new CreateBucketCommand({ Bucket: 'theirs' }));
  for (const [name, value] of Object.entries(emulator.env)) vi.stubEnv(name, value);
  const endpoint = emulator.env.AWS_ENDPOINT_URL;
  const catalog = {
    type: 'glue',
    warehouse: 's3://theirs',
    'glue.endpoint': endpoint,
    's3.endpoint': endpoint,
    's3.region': 'us-east-1',
  };
  await expectPyIceberg(catalog, '1', { glue: 'finance.rates' }, emulator.env);
});

test("a table of Spark's is read from its folder, through position deletes, equality deletes and a new partitioning", async () => {
  const folder = scratchFolder();
  await spark.attach(folder, 'their_');
  const [table, location] = ['their_gold.finance.rates', join(folder, 'gold/finance/rates')];
  await spark.sql(`
    CREATE TABLE ${table} (id BIGINT, code STRING, rate FLOAT, seen TIMESTAMP, price DECIMAL(9, 2)) USING iceberg
    PARTITIONED BY (truncate(100, price)) TBLPROPERTIES ('write.delete.mode' = 'merge-on-read')`);
  await spark.sql(
    `INSERT INTO ${table} SELECT id, 'old', 0.5, TIMESTAMP '2025-01-02 03:04:05', id % 3 FROM range(2000)`,
  );
  const read = reader({ iceberg: location }, 'id, code, CAST(rate * 2 AS INTEGER) AS twice, hour(seen) AS h');
  async function expectSparksRows(update: string) {
    const theirs = await spark.sql(
      `SELECT concat_ws(',', id, code, CAST(rate * 2 AS INT), hour(seen)) AS line FROM ${table} ORDER BY id, code`,
    );
    expect(await read()).toEqual({ update, rows: theirs.map(({ line }) => line) });
    return theirs.length;
  }
  expect(await expectSparksRows('whole')).toBe(2000);
  await spark.sql(`DELETE FROM ${table} WHERE id IN (3, 4)`);
  expect(await expectSparksRows('rows')).toBe(1998);

  await spark.sql(`ALTER TABLE ${table} DROP PARTITION FIELD truncate(100, price)`);
  await spark.deleteIds(location, [5, 6]);
  await spark.sql(`INSERT INTO ${table} VALUES (5, 'new', 1, TIMESTAMP '2025-01-02 07:00:00', 0)`);
  expect(await expectSparksRows('rows')).toBe(1997);
  await expectSparksRows('skipped');

  await spark.sql(`ALTER TABLE ${table} SET TBLPROPERTIES ('write.format.default' = 'avro')`);
  await spark.sql(`INSERT INTO ${table} VALUES (7, 'avro', 1, NULL, 0)`);
  await expect(read()).rejects.toThrow('it has AVRO files');
  await spark.sql(`ALTER TABLE ${table} SET TBLPROPERTIES ('format-version' = '3')`);
  await expect(read()).rejects.toThrow('format 3');
});
