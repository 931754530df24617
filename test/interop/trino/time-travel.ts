import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { OPENING, salesCsv, shop } from '../../support/shop.ts';
import { type Cloud, cloudLake } from './cloud.ts';

export function timeTravelTests(cloud: () => Cloud) {
  test("Athena's and Spark's spellings read the same older snapshot on both engines", async () => {
    const aws = await cloudLake(cloud(), [shop], 'travel');
    const { snapshotId } = (await aws.run(shop, {}, OPENING)).tables[0];
    // A whole second that lies between the two runs.
    const seconds = Math.ceil(Date.now() / 1000);
    await sleep(1100);
    await aws.run(shop, {}, { '2020-01-02/sales.csv': salesCsv('1,oat,7') });
    const iso = new Date(1000 * seconds).toISOString();
    const clock = iso.replace('T', ' ').slice(0, 19);

    for (const clause of [
      `FOR VERSION AS OF ${snapshotId}`,
      `VERSION AS OF '${snapshotId}'`,
      `FOR SYSTEM_VERSION AS OF ${snapshotId}`,
      `FOR TIMESTAMP AS OF TIMESTAMP '${clock} UTC'`,
      `FOR TIMESTAMP AS OF TIMESTAMP '${clock} +02:00' + INTERVAL '2' HOUR`,
      `TIMESTAMP AS OF '${clock}'`,
      `TIMESTAMP AS OF '${iso}'`,
      `FOR SYSTEM_TIME AS OF ${seconds}`,
    ]) {
      const sql = `-- Then and now.
        SELECT count(earlier.item), count(*) FROM shop_silver.sales ${clause} earlier
        RIGHT JOIN shop_silver.sales AS later ON later.item = earlier.item AND later.day_id = earlier.day_id`;
      const answers = [await aws.askAthena(sql), await aws.askDuckDb(sql)].map(({ rows }) => rows);
      expect(answers, clause).toEqual([[[6, 7]], [[6, 7]]]);
    }
  });
}
