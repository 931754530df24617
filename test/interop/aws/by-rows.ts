import { expect, test } from 'vitest';
import { deletesOf, filesOf } from '../../support/orders.ts';
import type { Deployed } from './deployment.ts';
import { rainOf, readings } from './rainfall.ts';

/** Enough for a data file that is worth keeping. */
const DAYS = 150_000;
const TABLE = 'rainfall_silver.days';

export function byRowsTests(deployed: Deployed) {
  test('is a new data file and a delete file on S3, and the large file stays', async () => {
    const { after, upload, lake, project, rows } = deployed.stacks;
    const rainfall = { lake, dataset: project.datasets.find(({ name }) => name === 'rainfall') };
    const files = async () =>
      (await filesOf(rainfall, TABLE)).filter(({ partition }) => partition.year === 1990);
    const rain = Array.from({ length: DAYS }, (_, day) => (day * day) % 4999);
    const lines = rain.map((mm, day) => `1990,${day},${mm}\n`);
    await after(() => upload('rainfall', { '2024-01-01/all.csv': `year,day,mm\n${lines.join('')}` }));
    const [large] = await files();

    await after(() => upload('rainfall', { '2024-01-02/one.csv': readings(1990, 3, 10) }));
    const now = await files();
    expect(now.map((file) => file.rows).sort((a, b) => a - b)).toEqual([1, DAYS]);
    expect(now.find(({ key }) => key === large.key)?.deletes).toMatchObject([{ rows: 1 }]);
    expect(await deletesOf(rainfall, TABLE)).toHaveLength(1);
    expect(await rows(`SELECT mm FROM ${TABLE} WHERE year = 1990 AND day = 3`)).toEqual([[10]]);
    expect(await rainOf(deployed.stacks, 1990)).toEqual([DAYS, rain.reduce((a, b) => a + b) - rain[3] + 10]);
  });
}
