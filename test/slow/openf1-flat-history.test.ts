import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { openf1 } from '../../lib/datasets/index.ts';
import { officialStandings, onRealData } from '../datasets/openf1/real/answers.ts';
import { scratchFolder } from '../support/files.ts';
import { type TestLake, testLake } from '../support/lake.ts';
import { describeRealData } from '../support/real-data.ts';

const FIRST_SEASON = 2014;
const LAST_SEASON = 2024;
const LAPS_FROM = 2019;

/** A sprint's session key is its Grand Prix's, plus this. */
const SPRINT = 10_000;

/** Writes Ergast's history in the flat shape, without acronyms, and gives the position of each lap. */
function exportFlat(folder: string) {
  const dump = (name: string) => `read_csv('ergast/dump-2024/${name}.csv', nullstr = '\\N') AS ${name}`;
  const copy = (name: string, select: string) => `COPY (${select}) TO '${join(folder, name)}.parquet';`;
  return onRealData(`
    CREATE TABLE entries AS
    SELECT raceId + CASE session_name WHEN 'Sprint' THEN ${SPRINT} ELSE 0 END AS session_key, session_name,
      raceId, driverId, year, races.name AS meeting_name, date, results.number AS driver_number,
      forename || ' ' || surname AS full_name, constructors.name AS team_name,
      position, points, grid, results.time, status
    FROM (
      SELECT *, 'Race' AS session_name FROM ${dump('results')}
      UNION ALL BY NAME SELECT *, 'Sprint' AS session_name FROM ${dump('sprint_results')}
    ) AS results
    JOIN ${dump('races')} USING (raceId) JOIN ${dump('drivers')} USING (driverId)
    JOIN ${dump('constructors')} USING (constructorId) JOIN ${dump('status')} USING (statusId)
    WHERE year >= ${FIRST_SEASON};

    CREATE TABLE laps AS
    SELECT session_key, driver_number, lap_number, lap_time, laps.position
    FROM read_csv('ergast/dated/*/lap_times/*.csv', header = false, types = {lap_time: 'VARCHAR'},
      names = ['raceId', 'driverId', 'lap_number', 'position', 'lap_time', 'millis']) AS laps
    JOIN entries USING (raceId, driverId)
    WHERE session_name = 'Race' AND year >= ${LAPS_FROM};

    ${copy('sessions', 'SELECT DISTINCT session_key, session_name, raceId AS meeting_key, meeting_name, date AS date_start, year FROM entries')}
    ${copy('drivers', 'SELECT session_key, driver_number, full_name, team_name FROM entries')}
    ${copy('results', 'SELECT session_key, driver_number, position, points, grid AS grid_position, time, status FROM entries')}
    ${copy('laps', 'SELECT * EXCLUDE (position) FROM laps')}
    SELECT position::INT AS position FROM laps ORDER BY session_key, driver_number, lap_number`);
}

describeRealData("Ergast's history in the flat shape", () => {
  let lake: TestLake;
  let positions: { position: number }[];

  beforeAll(async () => {
    const folder = scratchFolder();
    positions = await exportFlat(folder);
    lake = testLake(openf1);
    await lake.ingest(folder);
  });

  it("has Ergast's running order on 99.9% of laps", async () => {
    const [{ ours }] = await lake.query(
      'SELECT list(position_at_lap ORDER BY session_key, driver_number, lap_number) AS ours FROM f1_silver_db.laps_silver',
    );
    const agreeing = positions.filter(({ position }, index) => position === ours[index]);

    expect(positions.length).toBeGreaterThan(40_000);
    expect(ours).toHaveLength(positions.length);
    expect(agreeing.length / positions.length).toBeGreaterThanOrEqual(0.999);
  });

  it('needs no correction to its points, through short races, double points and sprints', async () => {
    const corrected = (table: string) =>
      `SELECT * FROM f1_silver_db.${table} WHERE points IS DISTINCT FROM validated_points`;
    expect(
      await lake.query(`${corrected('race_results_silver')} UNION ALL ${corrected('sprint_results_silver')}`),
    ).toEqual([]);
  });

  it(`has the official drivers' championship of every season since ${FIRST_SEASON}`, async () => {
    const ours = await lake.query('SELECT * FROM f1_gold_db.driver_standings');
    const surname = (name: string) =>
      name
        .normalize('NFD')
        .toLowerCase()
        .replace(/\p{M}|-jr$/gu, '')
        .match(/\w+$/)[0];

    for (let year = FIRST_SEASON; year <= LAST_SEASON; year++) {
      const season = ours.filter((row) => row.year === year);
      // F1DB gives no position to a driver who was never classified.
      const placed = officialStandings(year, 'driver').filter(({ position }) => position);

      expect(season.map((row) => [year, row.rank, surname(row.driver_name), row.total_points])).toEqual(
        expect.arrayContaining(placed.map((row) => [year, row.position, surname(row.driverId), row.points])),
      );
    }
  });
});
