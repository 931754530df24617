import { CreateBucketCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { pitwall } from '../../support/command.ts';
import { scratchFolder } from '../../support/files.ts';
import { type Emulator, emulatedLake, startEmulator } from './emulator.ts';

let emulator: Emulator;

beforeAll(async () => {
  emulator = await startEmulator();
  const { s3 } = await emulatedLake(emulator, [], 'inputs');
  await s3.send(new CreateBucketCommand({ Bucket: 'theirs' }));
  const objects = {
    'shop/orders/': '',
    'shop/orders/day=2024-01-01/part 1.csv': 'id,total\n1,0.10\n',
    'shop/orders/day=2024-01-02/part 1.csv': 'id,total\n2,0.20\n',
    'shop/orders-old/part.csv': 'id,total\n3,9.00\n',
    'shop/people.csv': 'name\nAna\n',
  };
  for (const [Key, Body] of Object.entries(objects))
    await s3.send(new PutObjectCommand({ Bucket: 'theirs', Key, Body }));
});
afterAll(() => emulator?.stop());

test('init and ingest take a prefix or an object on S3 as they take a folder or a file', async () => {
  const options = { cwd: scratchFolder(), env: emulator.env };
  const paths = ['s3://theirs/shop/orders/', 's3://theirs/shop/people.csv'];
  expect(await pitwall(['init', 'shop', ...paths], options)).toMatchObject({ status: 0, stderr: '' });
  expect((await pitwall(['ingest', 'shop', ...paths], options)).status).toBe(0);

  const sql = 'SELECT name, sum(total), max(day) FROM shop_silver.orders, shop_silver.people GROUP BY 1';
  expect((await pitwall(['query', sql, '--format', 'csv'], options)).stdout).toContain('Ana,0.30,2024-01-02');
  expect(await pitwall(['init', 'none', 's3://theirs/shop/ord'], options)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('There is nothing at s3://theirs/shop/ord'),
  });
});
