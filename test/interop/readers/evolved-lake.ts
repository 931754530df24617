import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { openf1 } from '../../../lib/datasets/index.ts';
import { sampleFiles } from '../../../lib/datasets/openf1/sample/files.ts';
import { visibleTables } from '../../../lib/state/published.ts';
import { scratchFolder } from '../../support/files.ts';
import { type TestLake, testLake } from '../../support/lake.ts';
import { hasRealData, realData } from '../../support/real-data.ts';

export const LAPS = 'f1_silver_db.laps_silver';

type Row = Record<string, unknown>;

/** Rows in an order of their own, since no engine promises one. */
export const inAnyOrder = (rows: Row[]) => rows.map((row) => JSON.stringify(row)).sort();

/** Each table, the operations tables too, as `pitwall query` and `pitwall tables` give it. */
export async function tablesOf(lake: TestLake) {
  const tables = await visibleTables(lake.lake, [lake.dataset]);
  const described = [];
  for (const { declaration, table, snapshot } of tables) {
    described.push({
      name: table.name,
      layer: declaration.database.layer,
      metadata: table.metadataLocation,
      snapshot: String(snapshot['snapshot-id']),
      rows: await lake.query(`SELECT * FROM ${table.name}`),
    });
  }
  return described;
}

/** The real season, else the sample, after a second run that changed one lap and set another aside. */
export async function evolvedLake() {
  const lake = testLake(openf1);
  if (hasRealData) await lake.ingest(realData('openf1/2024'));
  else await lake.load(Object.fromEntries(await sampleFiles()));

  const before = (await tablesOf(lake)).find(({ name }) => name === LAPS);
  const lap = before.rows.find((row) => row.is_fastest_lap);
  await lake.load({
    '2100-01-01/laps.csv': `session_key,driver_number,lap_number,lap_time
${lap.session_key},${lap.driver_number},${lap.lap_number},2:59.999
${lap.session_key},100,1,1:30.000`,
  });
  return { lake, before, lap };
}

/** Moves a lake to another folder, and runs it there. Its old folder is gone. */
export async function moved(lake: TestLake) {
  const folder = join(scratchFolder(), 'moved lake');
  renameSync(lake.folder, folder);
  const there = testLake(lake.dataset, folder);
  await there.run();
  return there;
}
