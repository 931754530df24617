import { beforeAll, describe, expect, test } from 'vitest';
import { ergast } from '../../../lib/datasets/index.ts';
import { testLake } from '../../support/lake.ts';
import { race, reply, result } from './replies.ts';

/** A calendar made before Beta was called off, Delta took Gamma's track under a new name, and Omega was added. */
const NUMBERED = {
  '2021-03-01/races.csv': `raceId,year,round,circuitId,name,date,time
    1,2021,1,1,Alpha Grand Prix,2021-05-11,\\N
    2,2021,2,2,Beta Grand Prix,2021-05-12,\\N
    3,2021,3,3,Gamma Grand Prix,2021-05-13,\\N
    4,2021,4,4,Epsilon Grand Prix,2021-05-14,\\N
    9,1955,1,1,Alpha Grand Prix,1955-05-11,\\N\n`,
  '2021-03-01/circuits.csv': `circuitId,circuitRef,name,location,alt
    1,ALP,Alpha Circuit,Alpha,120\n2,beta,Beta Circuit,Beta,0\n3,gamma,Gamma Circuit,Gamma,5\n4,epsilon,E,Epsilon,7\n`,
  '2021-03-01/drivers.json': '{"driverId":7,"driverRef":"ames","name":{"forename":"Ann","surname":"Ames"}}\n',
  '2021-03-01/constructors.json': '[{"constructorId":8,"constructorRef":"ames_cars","name":"Ames"}]',
  '2021-03-01/results.csv': `resultId,raceId,driverId,constructorId,number,position,positionText,points
    50,1,7,8,1,1,1,25\n51,9,7,8,2,1,1,4\n52,9,7,8,4,3,3,2\n`,
  '2021-03-01/lap_times/lap_times_split_1.csv': '1,7,1,1,"1:30.000",90000\n',
};

const timing = (driverId: string, time: string) => ({ driverId, position: '1', time });
const won = { Results: [result('ames', 1, 25)] };

const REPLIES = {
  '2021-12-01/season.json': reply(
    race(2021, 1, 'Alpha', { Results: [result('ames', 1, 26), result('bell', 2, 18)] }),
    race(2021, 2, 'Gamma', { ...won, raceName: 'Delta Grand Prix' }),
    race(2021, 3, 'Epsilon', won),
    race(2021, 4, 'Omega', won),
  ),
  '2021-12-01/shared-cars.json': reply(
    race(1955, 1, 'Alpha', {
      Results: [result('ames', 1, 4, { number: '2' }), result('ames', 3, 2, { number: '4' })],
    }),
  ),
  '2021-12-01/pages.jsonl': [
    reply(race(2021, 1, 'Alpha', { Laps: [{ number: '1', Timings: [timing('ames', '1:30.500')] }] })),
    reply(race(2021, 1, 'Alpha', { Laps: [{ number: '1', Timings: [timing('bell', '1:31.250')] }] })),
  ].join('\n'),
  '2021-12-01/stops.json': reply(
    race(2021, 1, 'Alpha', { PitStops: [{ driverId: 'ames', lap: '1', stop: '1', duration: '16:44.718' }] }),
  ),
  '2021-12-01/newer.json': reply(
    race(2031, 1, 'Alpha', {
      Results: [result('bell', 1, 25), result('ames', 2, 0, { positionText: 'R', status: 'Retired' })],
      SprintResults: [result('ames', 1, 8), result('bell', 2, 7, { status: 'Lapped' })],
      QualifyingResults: [result('bell', 1, 0, { Q1: '1:20.000' })],
    }),
    ...Array.from({ length: 12 }, (_, index) =>
      race(2031, index + 2, `Town${index}`, { Results: [result('bell', 1, 25)] }),
    ),
  ),
  '2021-12-01/empty.json': reply(),
};

describe('numbered files and Jolpica replies in one lake', () => {
  const lake = testLake(ergast);
  const values = async (sql: string) => (await lake.query(sql)).map(Object.values);

  beforeAll(async () => {
    await lake.load(REPLIES);
    await lake.load(NUMBERED);
  });

  test('a renumbered or renamed race keeps its id, and a new one takes no other race for itself', async () => {
    expect(
      await values('SELECT race_id, round, name FROM f1_processed.races WHERE race_year = 2021 ORDER BY 1'),
    ).toEqual([
      [1, 1, 'Alpha Grand Prix'],
      [2, 2, 'Beta Grand Prix'],
      [3, 2, 'Delta Grand Prix'],
      [4, 3, 'Epsilon Grand Prix'],
      [202104, 4, 'Omega Grand Prix'],
    ]);
    expect(
      await values('SELECT DISTINCT race_id FROM f1_processed.results WHERE race_year = 2021 ORDER BY 1'),
    ).toEqual([[1], [3], [4], [202104]]);
  });

  test("the later reply wins under the earlier file's ids, each shared car apart", async () => {
    expect(
      await values(`
        SELECT result_id, constructor_id, number, points, CAST(file_date AS VARCHAR) FROM f1_processed.results
        WHERE driver_id = 7 AND race_id IN (1, 9) ORDER BY 1`),
    ).toEqual([
      [50, 8, 1, 26, '2021-12-01'],
      [51, 8, 2, 4, '2021-12-01'],
      [52, 8, 4, 2, '2021-12-01'],
    ]);
  });

  test('a circuit whose reference changed stays one, and keeps the altitude that Jolpica lacks', async () => {
    expect(
      await values(
        "SELECT circuit_id, circuit_ref, latitude, altitude FROM f1_processed.circuits WHERE location = 'Alpha'",
      ),
    ).toEqual([[1, 'alpha', 1.5, 120]]);
  });

  test('a lap that straddles pages is whole, and times are in milliseconds', async () => {
    expect(
      await values(`
        SELECT driver_ref, milliseconds FROM f1_processed.lap_times JOIN f1_processed.drivers USING (driver_id)
        UNION ALL SELECT duration, milliseconds FROM f1_processed.pit_stops ORDER BY 2`),
    ).toEqual([
      ['ames', 90_500],
      ['bell', 91_250],
      ['16:44.718', 1_004_718],
    ]);
  });

  test('a retired car has no position, whatever number it is given', async () => {
    expect(
      await values(
        'SELECT position, status FROM f1_presentation.race_results WHERE race_year = 2031 AND driver_id = 7',
      ),
    ).toEqual([[null, 'Retired']]);
    expect(
      await values(
        'SELECT * FROM f1_presentation.calculated_race_results WHERE race_year = 2031 AND driver_id = 7',
      ),
    ).toEqual([]);
  });

  test('a season newer than the rules counts every result, and a sprint win is no win', async () => {
    for (const kind of ['driver', 'constructor']) {
      expect(
        await values(
          `SELECT rank, total_points, wins FROM f1_presentation.${kind}_standings WHERE race_year = 2031 ORDER BY 1`,
        ),
      ).toEqual([
        [1, 13 * 25 + 7, 13],
        [2, 8, 0],
      ]);
    }
  });

  test('a changed driver recomputes only their seasons, and the tables are those of loading all at once', async () => {
    const renamed = { '2022-01-01/drivers.csv': 'driverId,driverRef,forename,surname\n900,bell,Bo,Bell\n' };
    expect((await lake.load(renamed)).batches).toEqual(['2021', '2031']);
    const other = testLake(ergast);
    await other.load({ ...NUMBERED, ...REPLIES, ...renamed });
    expect(await lake.contents()).toEqual(await other.contents());
  });
});
