import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CreateTableCommand, GetTableCommand, UpdateTableCommand } from '@aws-sdk/client-glue';
import { CreateBucketCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { awsLake } from '../../../lib/aws/lake.ts';
import { int, long, tableDefinition } from '../../../lib/define/model.ts';
import { newMetadata } from '../../../lib/iceberg/metadata.ts';
import type { Table } from '../../../lib/iceberg/table.ts';
import { chunksIn } from '../../../lib/storage/chunks.ts';
import { scratchFolder } from '../../support/files.ts';
import { removalTests } from '../../support/removals.ts';
import { shop } from '../../support/shop.ts';
import { type Emulator, emulatedLake, startEmulator } from './emulator.ts';
import { cutConnection, loseReply, tamperWith } from './faults.ts';

let emulator: Emulator;
let aws: Awaited<ReturnType<typeof emulatedLake>>;
let lakes = 0;

beforeAll(async () => {
  emulator = await startEmulator();
});
beforeEach(async () => {
  aws = await emulatedLake(emulator, [], `lake${lakes++}`);
});
afterAll(() => emulator?.stop());

describe('a run on S3', () =>
  removalTests(async () => (await emulatedLake(emulator, [shop], `lake${lakes++}`)).lake));

describe('the S3 store', () => {
  test('lists a folder across pages, without folder markers or the folders beside it', async () => {
    const { store } = aws.lake;
    const keys = Array.from({ length: 1001 }, (_, index) => `bronze/a/${1000 + index}`);
    keys.push('bronze/a/year=2024/São Paulo + 100%&<x>.csv');
    await Promise.all([...keys, 'bronze/ab/other'].map((key) => store.write(key, key)));
    await aws.s3.send(new PutObjectCommand({ Bucket: aws.address.buckets.bronze, Key: 'bronze/a/empty/' }));

    expect((await store.list('bronze/a')).map(({ key }) => key)).toEqual(keys);
    expect(String(await store.read(keys[1001]))).toBe(keys[1001]);
    expect(await store.read('bronze/a/absent')).toBeUndefined();
  });

  test('moves a large file in parts, and downloads it once until it changes', async () => {
    const { store } = aws.lake;
    const content = randomBytes(11 * 2 ** 20);
    await store.upload(join(scratchFolder({ large: content }), 'large'), 'state/large');
    const [first, second] = await Promise.all([0, 1].map(() => store.localPath('state/large')));
    expect(second).toBe(first);
    expect(readFileSync(first).equals(content)).toBe(true);

    await store.write('state/large', 'small now');
    expect(readFileSync(await store.localPath('state/large'), 'utf8')).toBe('small now');
    await store.remove('state/large');
    await expect(store.localPath('state/large')).rejects.toThrow(`${aws.address.buckets.silver}/state/large`);
  });

  test('reads a listed object by ranges, until it is replaced', async () => {
    const { store } = aws.lake;
    const content = randomBytes(9 * 2 ** 20);
    await store.write('bronze/a/large', content);
    const [object] = await store.list('bronze/a');
    const chunks = [];
    for await (const chunk of chunksIn(store, object, 5)) chunks.push(Buffer.from(chunk));
    expect(chunks).toHaveLength(2);
    expect(Buffer.concat(chunks).equals(content.subarray(5))).toBe(true);

    await store.write('bronze/a/large', randomBytes(content.length));
    await expect(chunksIn(store, object).next()).rejects.toThrow('changed while it was being read');
  });

  test.each([
    ['a folder', 'exports/', ['2024/a b.csv']],
    ['the whole', '', ['exports-old/b.csv', 'exports/2024/a b.csv']],
  ])(
    "reads %s of another bucket as a dataset's bronze, and can discard what it downloaded",
    async (_, prefix, paths) => {
      const bucket = `theirs-${aws.address.stage}`;
      await aws.s3.send(new CreateBucketCommand({ Bucket: bucket }));
      for (const Key of ['exports/2024/a b.csv', 'exports-old/b.csv'])
        await aws.s3.send(new PutObjectCommand({ Bucket: bucket, Key, Body: Key }));
      const downloads = scratchFolder();
      const { store } = awsLake(
        { ...aws.address, existingBronze: [{ dataset: 'a', bucket, prefix }] },
        downloads,
        aws,
      );
      await store.write('bronze/ab/ours', 'ours');

      const keys = (await store.list('bronze/a')).map(({ key }) => key);
      expect(keys).toEqual(paths.map((path) => `bronze/a/${path}`));
      expect(store.uri(keys[0])).toBe(`s3://${bucket}/${prefix}${paths[0]}`);
      await expect(store.remove(keys[0])).rejects.toThrow('Pitwall only reads');

      const downloaded = () =>
        Promise.all(
          [keys[0], 'bronze/ab/ours'].map(async (key) => readFileSync(await store.localPath(key), 'utf8')),
        );
      await downloaded();
      await store.discardDownloads();
      expect(readdirSync(downloads)).toEqual([]);
      expect(await downloaded()).toEqual([prefix + paths[0], 'ours']);
    },
  );

  test('tells a removed object from a forbidden one, where S3 calls both forbidden', async () => {
    const { store } = aws.lake;
    await store.write('bronze/a/laps.csv.gz', 'secret');
    const forbid = () =>
      tamperWith(aws.s3, 'GetObjectCommand', () =>
        Promise.reject(Object.assign(new Error('Access Denied'), { name: 'AccessDenied' })),
      );
    forbid();
    expect(await store.read('bronze/a/laps.csv')).toBeUndefined();
    forbid();
    await expect(store.read('bronze/a/laps.csv.gz')).rejects.toThrow('Access Denied');
  });

  test('lets exactly one of several writers create a key', async () => {
    const won = await Promise.all(Array.from({ length: 8 }, () => aws.lake.store.create('state/k', 'same')));
    expect(won.filter(Boolean)).toHaveLength(1);
  });

  test("tells its own first try from a rival's when a reply is lost", async () => {
    tamperWith(aws.s3, 'PutObjectCommand', loseReply);
    expect(await aws.lake.store.create('state/k', 'same')).toBe(true);
    tamperWith(aws.s3, 'PutObjectCommand', cutConnection);
    expect(await aws.lake.store.create('state/k', 'same')).toBe(false);
  });

  test('tries again when S3 reports a write under way', async () => {
    const conflict = { name: 'ConditionalRequestConflict', $metadata: { httpStatusCode: 409 } };
    tamperWith(aws.s3, 'PutObjectCommand', () => Promise.reject(Object.assign(new Error(), conflict)), 2);
    expect(await aws.lake.store.create('state/k', 'mine')).toBe(true);
  });
});

describe('the Glue catalog', () => {
  const id = tableDefinition({
    database: { name: 'pitwall_ops', layer: 'gold' },
    name: 'laps',
    grain: 'One row for each lap.',
    key: ['lap'],
    partitionBy: [],
    columns: { lap: int('Two\nlines.'), millis: long('é'.repeat(300)) },
  });
  const place = () => ({ DatabaseName: `pitwall_ops_${aws.address.stage}`, Name: 'laps' });
  const entry = async () => (await aws.glue.send(new GetTableCommand(place()))).Table;
  const load = () => aws.lake.catalog.load(id);
  const writer = async () => (await load())?.metadata.properties?.writer;
  const metadataFiles = async () => (await aws.lake.store.list(`${id.folder}/metadata`)).length;

  function swap(base: Table | undefined, writer: string) {
    const metadata = base?.metadata ?? newMetadata(aws.lake.store.uri(id.folder), id);
    const log = base ? [{ 'metadata-file': base.metadataLocation, 'timestamp-ms': 0 }] : [];
    const properties = { ...metadata.properties, writer };
    return aws.lake.catalog.swap(id, base, { ...metadata, properties, 'metadata-log': log });
  }

  test('describes a table as the reference catalog does, and keeps what others set', async () => {
    await swap(undefined, 'first');
    const { Name, Parameters } = await entry();
    const TableInput = { Name, Parameters: { ...Parameters, owner_team: 'strategy' } };
    await aws.glue.send(new UpdateTableCommand({ DatabaseName: place().DatabaseName, TableInput }));
    await swap(await load(), 'second');

    const location = `s3://${aws.address.buckets.gold}/gold/pitwall_ops/laps`;
    const field = (number: string) => ({
      'iceberg.field.id': number,
      'iceberg.field.optional': 'true',
      'iceberg.field.current': 'true',
    });
    expect(await entry()).toMatchObject({
      TableType: 'EXTERNAL_TABLE',
      Description: 'One row for each lap.',
      Parameters: {
        owner_team: 'strategy',
        table_type: 'ICEBERG',
        metadata_location: expect.stringMatching(`^${location}/metadata/00001-[0-9a-f-]{36}.metadata.json$`),
        previous_metadata_location: Parameters.metadata_location,
      },
      StorageDescriptor: {
        Location: location,
        Columns: [
          { Name: 'lap', Type: 'int', Comment: 'Two lines.', Parameters: field('1') },
          { Name: 'millis', Type: 'bigint', Comment: 'é'.repeat(255), Parameters: field('2') },
        ],
      },
    });
  });

  describe.each([
    ['creating', 'CreateTableCommand', 0],
    ['updating', 'UpdateTableCommand', 1],
  ])('%s a table', (_, command, filesBefore) => {
    let base: Table | undefined;
    beforeEach(async () => {
      if (filesBefore) await swap(undefined, 'first');
      base = await load();
    });

    test('loses to a rival who came first, and leaves no file', async () => {
      tamperWith(aws.glue, command, (send) => swap(base, 'rival').then(send));
      expect([await swap(base, 'us'), await swap(base, 'us, on a stale base')]).toEqual([false, false]);
      expect([await writer(), await metadataFiles()]).toEqual(['rival', filesBefore + 1]);
    });

    test('knows that it won when the reply is lost', async () => {
      tamperWith(aws.glue, command, loseReply);
      expect([await swap(base, 'us'), await writer()]).toEqual([true, 'us']);
    });

    test('knows that it won even if a rival has committed on top since', async () => {
      tamperWith(aws.glue, command, (send) =>
        loseReply(() => send().then(async () => swap(await load(), 'rival'))),
      );
      expect([await swap(base, 'us'), await writer()]).toEqual([true, 'rival']);
    });

    test('knows that it lost when the request is lost and a rival commits', async () => {
      tamperWith(aws.glue, command, () => swap(base, 'rival').then(cutConnection));
      expect([await swap(base, 'us'), await writer()]).toEqual([false, 'rival']);
    });

    test('deletes nothing while the outcome is unknown, so a late request leaves a whole table', async () => {
      const delayed: (() => Promise<unknown>)[] = [];
      tamperWith(aws.glue, command, async (send) => delayed.push(send) && cutConnection(), Infinity);
      await expect(swap(base, 'us')).rejects.toThrow('Glue did not say whether it took a commit');
      await delayed[0]();
      expect(await writer()).toBe('us');
    });
  });

  test("refuses a table of the same name that is not this lake's", async () => {
    const { DatabaseName, Name } = place();
    await aws.glue.send(new CreateTableCommand({ DatabaseName, TableInput: { Name } }));
    await expect(load()).rejects.toThrow(/is not an Iceberg table in s3:.*another stage/);
  });
});
