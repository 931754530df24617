import { beforeAll, expect, test } from 'vitest';
import { ergast } from '../../lib/datasets/index.ts';
import { testLake } from '../support/lake.ts';
import { describeRealData, realData } from '../support/real-data.ts';

const folder = (date: string) => realData('ergast/dated', date);

describeRealData('the dated folders, with the middle one arriving last', () => {
  const lake = testLake(ergast);
  const runs: Awaited<ReturnType<typeof lake.run>>[] = [];

  beforeAll(async () => {
    runs.push(await lake.ingest(folder('2021-03-21'), folder('2021-04-18')));
    runs.push(await lake.ingest(folder('2021-03-28')));
  });

  test('every row is there once', () => {
    expect(Object.fromEntries(runs[1].tables.map(({ name, rows }) => [name, rows]))).toMatchObject({
      'f1_processed.circuits': 77,
      'f1_processed.races': 1058,
      'f1_processed.drivers': 853,
      'f1_processed.results': 25_000,
      'f1_processed.lap_times': 493_054,
      'f1_processed.pit_stops': 8126,
      'f1_processed.qualifying': 8734,
    });
    expect(runs[1].failedChecks).toEqual([]);
  });

  test("a weekly increment recomputes only its season, and the folder's date decides which row wins", async () => {
    expect(runs[1].batches).toEqual(['2021']);
    expect(
      await lake.query(`
        SELECT name, CAST(file_date AS VARCHAR) AS file_date, data_source, CAST(race_timestamp AS VARCHAR) AS start
        FROM f1_processed.races WHERE race_id IN (833, 1054) ORDER BY race_id`),
    ).toMatchObject([
      { name: 'British Grand Prix', start: '1950-05-13 00:00:00' },
      {
        name: 'Portuguese Grand Prix',
        file_date: '2021-04-18',
        data_source: 'Ergast API',
        start: '2021-05-02 14:00:00',
      },
    ]);
  });

  test('the 2021 table is that after two races', async () => {
    const table = await lake.query(
      'SELECT * FROM f1_presentation.driver_standings WHERE race_year = 2021 ORDER BY rank LIMIT 8',
    );
    expect(table.map((row) => row.total_points)).toEqual([44, 43, 27, 20, 16, 14, 14, 10]);
    expect(table[0]).toMatchObject({ driver_name: 'Lewis Hamilton', driver_nationality: 'British', wins: 1 });
  });

  test('\\N is NULL in JSON too', async () => {
    expect(
      await lake.query("SELECT number, code FROM f1_processed.drivers WHERE driver_ref = 'fangio'"),
    ).toEqual([{ number: null, code: null }]);
  });

  test('loading a folder again changes nothing', async () => {
    const again = await lake.ingest(folder('2021-03-28'));
    expect(again.tables.map((table) => table.snapshotId)).toEqual(
      runs[1].tables.map((table) => table.snapshotId),
    );
  });
});
