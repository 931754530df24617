import { beforeAll, expect, test } from 'vitest';
import { flights } from '../../../lib/datasets/index.ts';
import { type TestLake, testLake } from '../../support/lake.ts';
import { describeRealData, realData } from '../../support/real-data.ts';
import { show } from '../show.ts';
import { answers, readCsv } from './answers.ts';

const totalDelays = (rows: Record<string, unknown>[]) =>
  rows.reduce((total, row) => total + Number(row.delays), 0);

describeRealData('30,000 flights of 2004', () => {
  let lake: TestLake;
  let expected: ReturnType<typeof answers>;

  beforeAll(async () => {
    expected = answers(realData('flights'));
    lake = testLake(flights);
    expect((await lake.ingest(realData('flights'))).files.rejected).toEqual([]);
  });

  test('the most flown Cessnas are the 172, the 210 and the 421', async () => {
    expect(await show(lake, 'top-models')).toMatchObject([
      { model: 'Cessna 172', flights: 17 },
      { model: 'Cessna 210', flights: 14 },
      { model: 'Cessna 421', flights: 11 },
    ]);
  });

  test.each([
    ['Cessna', 'flights', 3],
    ['Cessna', 'aircraft', 10],
    ['Embraer', 'flights', 5],
  ] as const)('the top %s models by %s equal a plain count', async (manufacturer, by, limit) => {
    expect(await show(lake, 'top-models', { manufacturer, by, limit: String(limit) })).toEqual(
      expected.topModels(manufacturer, by, limit),
    );
  });

  test('19 airlines have 12,724 delays, as a plain count finds', async () => {
    const rows = await show(lake, 'airline-delays');
    expect(rows).toEqual(expected.delays());
    expect([rows.length, totalDelays(rows)]).toEqual([19, 12_724]);
    expect(Object.fromEntries(rows.map((row) => [row.carrier_code, row]))).toMatchObject({
      AA: { delays: 1269, min_minutes: 1, max_minutes: 760, avg_minutes: 32.72 },
      NW: { delays: 1036, max_minutes: 988 },
      OH: { delays: 616, airline: 'Comair' },
    });
  });

  test("airlines' fleets equal a plain count", async () => {
    expect(await show(lake, 'airline-fleets')).toEqual(expected.fleets(5));
    expect(await show(lake, 'airline-fleets', { manufacturer: 'airbus', limit: '2' })).toEqual(
      expected.fleets(2, 'AIRBUS'),
    );
  });

  test('the Data Expo file gives 12,723 delays, from those that it reports', async () => {
    const file = realData('flights-data-expo/flights_2004.csv');
    const expo = testLake(flights);
    await expo.ingest(realData('flights-data-expo'));
    const rows = await show(expo, 'airline-delays');
    const reported = readCsv(file).map((row) => ({
      ...row,
      carrier_code: row.UniqueCarrier,
      destination: row.Dest,
    }));

    expect(totalDelays(rows)).toBe(12_723);
    expect(rows).toMatchObject(
      expected.delays(reported, (row) => Number(row.ArrDelay)).map(({ airline: _, ...rest }) => rest),
    );
    expect(rows.find((row) => row.carrier_code === 'OH')?.airline).toBe('Comair Inc.');
  });
});
