import { CreateDatabaseCommand, CreateTableCommand, GetTablesCommand } from '@aws-sdk/client-glue';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dropTable, undefinedTables } from '../../../lib/operations/drop.ts';
import { runLocally } from '../../../lib/pipeline/local-runner.ts';
import { OPENING, salesModel, shop } from '../../support/shop.ts';
import { type Emulator, emulatedLake, startEmulator } from './emulator.ts';
import { loseReply, tamperWith } from './faults.ts';

let emulator: Emulator;

beforeAll(async () => {
  emulator = await startEmulator();
});
afterAll(() => emulator?.stop());

async function loadedStage(stage: string) {
  const aws = await emulatedLake(emulator, [shop], stage);
  for (const [path, text] of Object.entries(OPENING)) await aws.lake.store.write(`bronze/shop/${path}`, text);
  await runLocally(aws.lake, shop);
  return aws;
}

test('a drop in Glue survives a lost reply and a refusal of S3, and leaves other stages alone', async () => {
  const [{ lake, glue, s3 }, other] = [await loadedStage('prod'), await loadedStage('dev')];
  const datasets = [{ ...shop, models: [salesModel] }];
  const totals = { name: 'shop_gold.totals', folder: 'gold/shop_gold/totals' };
  const inGlue = async (DatabaseName: string) =>
    (await glue.send(new GetTablesCommand({ DatabaseName }))).TableList?.map(({ Name }) => Name);
  expect(await undefinedTables(lake, datasets)).toEqual([totals]);

  tamperWith(glue, 'DeleteTableCommand', async (send) => {
    tamperWith(s3, 'DeleteObjectCommand', () => Promise.reject(new Error('Access Denied')));
    return loseReply(send);
  });
  await expect(dropTable(lake, datasets, totals)).rejects.toThrow('Access Denied');
  expect(await inGlue('shop_gold')).toEqual([]);
  expect(await undefinedTables(lake, datasets)).toEqual([totals]);

  await dropTable(lake, datasets, totals);
  expect(await lake.store.list(totals.folder)).toEqual([]);
  expect(await undefinedTables(lake, datasets)).toEqual([]);
  expect(await inGlue('shop_gold_dev')).toEqual(['totals']);
  expect(await undefinedTables(other.lake, datasets)).toEqual([totals]);
});

test("tables are found in an administrator's databases, wherever those claim to lie, and no one else's are", async () => {
  const { lake, glue } = await emulatedLake(emulator, [], 'team');
  for (const DatabaseInput of [
    { Name: 'shop_silver_team' },
    { Name: 'shop_gold_team', LocationUri: 's3://warehouse/shop.db' },
  ])
    await glue.send(new CreateDatabaseCommand({ DatabaseInput }));
  const TableInput = {
    Name: 'theirs',
    Parameters: { metadata_location: 's3://warehouse/shop.db/theirs/0.json' },
  };
  await glue.send(new CreateTableCommand({ DatabaseName: 'shop_gold_team', TableInput }));
  await lake.store.write('gold/no_database/notes.txt', 'left behind');
  for (const [path, text] of Object.entries(OPENING)) await lake.store.write(`bronze/shop/${path}`, text);
  await runLocally(lake, shop);

  expect((await lake.catalog.list()).filter(({ name }) => !name.startsWith('pitwall_ops.'))).toEqual([
    { name: 'shop_silver.sales', folder: 'silver/shop_silver/sales' },
    { name: 'shop_gold.totals', folder: 'gold/shop_gold/totals' },
  ]);
});
