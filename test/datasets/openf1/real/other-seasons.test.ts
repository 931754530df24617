import { beforeAll, expect, it } from 'vitest';
import { openf1 } from '../../../../lib/datasets/index.ts';
import type { RunSummary } from '../../../../lib/observe/run-summary.ts';
import { type TestLake, testLake } from '../../../support/lake.ts';
import { describeRealData, realData } from '../../../support/real-data.ts';
import { jolpica } from './answers.ts';

describeRealData('other captures of the API', () => {
  let lake: TestLake;
  let summary: RunSummary;
  const values = async (sql: string) => (await lake.query(sql)).map(Object.values);

  beforeAll(async () => {
    lake = testLake(openf1);
    summary = await lake.ingest(realData('openf1/2026-australia'), realData('openf1/other-captures'));
  });

  it('load whole, the UTF-16 calendar too', async () => {
    expect(summary.files.rejected).toEqual([]);
    expect(summary.sources.filter(({ quarantined }) => quarantined > 0)).toEqual([]);
    expect(
      await values('SELECT year, count(*) FROM f1_silver_db.sessions_silver GROUP BY 1 ORDER BY 1'),
    ).toEqual([
      [2024, 60],
      [2026, 1],
    ]);
  });

  it('give 2026 its 22 cars and 11 known teams, and car 1 its new holder', async () => {
    const field = 'count(DISTINCT driver_id), count(DISTINCT team_name)';

    expect(
      await values(`SELECT ${field} FROM f1_silver_db.session_drivers_silver WHERE year = 2026`),
    ).toEqual([[22, 11]]);
    expect(summary.failedChecks.map(({ name }) => name)).not.toContain('team is known');
    expect(
      await values(
        'SELECT driver_id FROM f1_silver_db.drivers_silver WHERE driver_number IN (1, 3) ORDER BY driver_number',
      ),
    ).toEqual([['NOR'], ['VER']]);
  });

  it("read 2026's wording for its three virtual safety cars", async () => {
    const [[neutralised]] = await values(`
      SELECT list(lap_number ORDER BY lap_number) FROM f1_silver_db.laps_silver
      WHERE year = 2026 AND position_at_lap = 1 AND track_status = 'VSC'`);

    // Race control has them on laps 12-14, 18-20 and 34. This capture numbers laps one lower.
    expect(neutralised).toEqual([11, 12, 13, 17, 18, 19, 33]);
  });

  it('give Singapore its order at the flag, though lap 1 is missing', async () => {
    const onLeadLap = jolpica('race').filter(({ round, laps }) => round === 18 && laps === '62');
    const order = await values(`
      SELECT driver_number FROM f1_silver_db.laps_silver
      WHERE grand_prix_name = 'singapore' AND lap_number = 62 AND position_at_lap IS NOT NULL
      ORDER BY position_at_lap`);

    expect(onLeadLap.length).toBeGreaterThan(5);
    expect(order.flat()).toEqual(onLeadLap.map(({ number }) => Number(number)));
  });
});
