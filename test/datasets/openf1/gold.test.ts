import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../support/files.ts';
import { show } from '../show.ts';
import { csv, lakeOf } from './hand-worked.ts';

/** The flat shape as pipelines export it: Parquet, with typed columns. */
async function parquet(text: string) {
  const folder = scratchFolder({ 'rows.csv': csv(text) });
  const duckdb = await DuckDBInstance.create();
  const connection = await duckdb.connect();
  await connection.run(`COPY (FROM '${folder}/rows.csv') TO '${folder}/rows.parquet'`);
  connection.closeSync();
  duckdb.closeSync();
  return readFileSync(join(folder, 'rows.parquet'));
}

// Cy (3) misses round 2, where Di (4) moves from Haas to take the seat. Round 2 has a sprint.
const lake = lakeOf({
  'sessions/year=2025/part-0.parquet': await parquet(`
    session_key,session_name,session_type,meeting_key,meeting_name,location,country_name,date_start,date_end,year
    10,Qualifying,Qualifying,2,Dutch Grand Prix,Zandvoort,Netherlands,2025-08-30 13:00:00,2025-08-30 14:00:00,2025
    11,Race,Race,2,Dutch Grand Prix,Zandvoort,Netherlands,2025-08-31 13:00:00,2025-08-31 15:00:00,2025
    20,Qualifying,Qualifying,1,Qatar Grand Prix,Lusail,Qatar,2025-11-29 18:00:00,2025-11-29 19:00:00,2025
    21,Race,Race,1,Qatar Grand Prix,Lusail,Qatar,2025-11-30 16:00:00,2025-11-30 18:00:00,2025
    22,Sprint,Race,1,Qatar Grand Prix,Lusail,Qatar,2025-11-29 14:00:00,2025-11-29 15:00:00,2025`),
  'drivers/year=2025/part-0.parquet': await parquet(`
    session_key,driver_number,full_name,team_name
    11,1,Ana Abel,Ferrari
    11,2,Bo Berg,Ferrari
    11,3,Cy Cole,Alpine
    11,4,Di Dunn,Haas
    20,4,Di Dunn,Alpine
    21,4,Di Dunn,Alpine
    22,4,Di Dunn,Alpine`),
  'results/year=2025/part-0.parquet': await parquet(`
    session_key,driver_number,position,q1,q2,q3,points,grid_position,time,status
    10,1,1,1:11.000,1:10.500,1:10.000,,,,
    10,2,2,1:10.900,1:10.700,,,,,
    10,3,3,1:12.000,,,,,,
    20,1,2,1:21.000,1:20.500,1:20.250,,,,
    20,2,1,1:21.100,1:20.600,1:20.000,,,,
    11,2,1,,,,25,2,1:30:00.000,Finished
    11,1,2,,,,0,1,+2.000,Finished
    11,3,3,,,,15,3,+1 LAP,+1 Lap
    11,4,,,,,0,4,,Engine
    22,1,1,,,,8,1,30:00.000,Finished
    22,4,2,,,,7,2,+1.000,Finished
    22,2,8,,,,1,3,+9.000,Finished
    21,2,1,,,,25,1,1:25:00.000,Finished
    21,4,6,,,,8,3,+50.000,Finished
    21,1,,,,,0,2,,Disqualified`),
  'laps/year=2025/part-0.parquet': await parquet(`
    session_key,driver_number,lap_number,lap_time,compound,track_status
    11,1,1,80,SOFT,GREEN
    11,1,2,76,SOFT,GREEN
    11,1,3,77,SOFT,GREEN
    11,1,4,97,HARD,GREEN
    11,1,5,120,HARD,SC
    11,1,6,100,HARD,VSC
    11,2,1,81,SOFT,GREEN
    11,2,2,76,SOFT,GREEN
    11,2,3,95,HARD,GREEN
    11,2,4,74.001,HARD,GREEN
    11,2,5,122,HARD,SC
    11,2,6,100,HARD,VSC`),
  'pit_stops/year=2025/part-0.parquet': await parquet(`
    session_key,driver_number,lap_number,pit_duration,compound_old,compound_new
    11,2,2,20.5,SOFT,HARD
    11,1,3,22,SOFT,HARD
    22,1,3,30,SOFT,HARD`),
});

describe('gold, from the flat shape in Parquet', () => {
  it('ranks drivers on validated points with sprints, and breaks a tie by countback', async () => {
    const columns = 'driver_id, driver_name, team_name, total_points, wins, podiums, rank';
    expect(await lake.rows('driver_standings', columns)).toEqual([
      ['ABE', 'Ana Abel', 'Ferrari', 18 + 8, 0, 1, 2],
      ['BER', 'Bo Berg', 'Ferrari', 25 + 1 + 25, 2, 2, 1],
      // A third place beats a sixth, and second place in a sprint does not count.
      ['COL', 'Cy Cole', 'Alpine', 15, 0, 1, 3],
      ['DUN', 'Di Dunn', 'Alpine', 7 + 8, 0, 0, 4],
    ]);
  });

  it('ranks teams', async () => {
    expect(await lake.rows('constructor_standings', 'team_name, total_points, wins, podiums, rank')).toEqual([
      ['Alpine', 30, 0, 1, 2],
      ['Ferrari', 77, 2, 3, 1],
      ['Haas', 0, 0, 0, 3],
    ]);
  });

  it('tracks the championship round by round, also for a driver who is absent', async () => {
    const columns = `round_number, driver_id, team_name, finish_position, race_points, sprint_points,
      season_points_total, championship_position, points_gap_to_leader`;
    expect(await lake.rows('championship_tracker', columns)).toEqual([
      [1, 'ABE', 'Ferrari', 2, 18, 0, 18, 2, 7],
      [1, 'BER', 'Ferrari', 1, 25, 0, 25, 1, 0],
      [1, 'COL', 'Alpine', 3, 15, 0, 15, 3, 10],
      [1, 'DUN', 'Haas', null, 0, 0, 0, 4, 25],
      [2, 'ABE', 'Ferrari', null, 0, 8, 26, 2, 25],
      [2, 'BER', 'Ferrari', 1, 25, 1, 51, 1, 0],
      [2, 'COL', 'Alpine', null, 0, 0, 15, 3, 36],
      [2, 'DUN', 'Alpine', 6, 8, 7, 15, 4, 36],
    ]);
  });

  it('compares teammates in the last segment that both ran', async () => {
    const columns = `driver_name, qualifying_position, gap_to_pole_seconds, made_q3, gap_to_teammate_millis,
      season_avg_qualifying_position`;
    expect(await lake.rows('driver_performance_summary_qualifying', columns)).toEqual([
      ['Ana Abel', 1, 0, true, -200, 1],
      ['Bo Berg', 2, 0.7, false, 200, 2],
      ['Cy Cole', 3, 2, false, null, 3],
      ['Ana Abel', 2, 0.25, true, 250, 1.5],
      ['Bo Berg', 1, 0, true, -250, 1.5],
    ]);
  });

  it("sums up each driver's race", async () => {
    const columns = `driver_number, grid_position, finish_position, race_points, positions_gained,
      season_points_total, median_green_lap_millis, pit_stops`;
    expect(await lake.rows('driver_performance_summary_race', columns)).toEqual([
      [1, 1, 2, 18, -1, 18, 78500, 1],
      [2, 2, 1, 25, 1, 25, 78500, 1],
      [3, 3, 3, 15, 0, 15, null, 0],
      [4, 4, null, 0, null, 0, null, 0],
      [1, 2, null, 0, null, 26, null, null],
      [2, 1, 1, 25, 0, 51, null, null],
      [4, 3, 6, 8, -3, 15, null, null],
    ]);
  });

  it('sums up each weekend', async () => {
    expect(await lake.rows('race_weekend_insights', '* EXCLUDE (year)')).toEqual([
      [1, 'dutch', '2025-08-31', 'Ana Abel', 'Bo Berg', 'Ferrari', false, 3, 1, 1, 2],
      [2, 'qatar', '2025-11-30', 'Bo Berg', 'Bo Berg', 'Ferrari', true, 2, 0, null, null],
    ]);
  });

  it("sums up each team's strategy", async () => {
    const columns =
      'team_name, team_total_points, pit_stops, median_pit_duration, undercut_attempts, successful_undercuts';
    expect(await lake.rows('team_strategy_analysis', columns)).toEqual([
      ['Alpine', 15, 0, null, 0, 0],
      ['Ferrari', 43, 2, 21.25, 1, 1],
      ['Haas', 0, 0, null, 0, 0],
      ['Alpine', 8, null, null, null, null],
      ['Ferrari', 25, null, null, null, null],
    ]);
  });
});

describe('an analysis', () => {
  const shown = async (name: string, column: string, typed = {}) =>
    (await show(lake, name, typed)).map((row) => row[column]);

  it.each([
    ['driver-standings', 'driver_name', ['Bo Berg', 'Ana Abel', 'Cy Cole', 'Di Dunn']],
    ['constructor-standings', 'team_name', ['Ferrari', 'Alpine', 'Haas']],
    ['race-winners', 'grand_prix_name', ['dutch', 'qatar']],
    ['race-result', 'driver_name', ['Bo Berg', 'Di Dunn', 'Ana Abel']],
    ['teammate-qualifying', 'mean_gap_millis', [null, 25, -25]],
  ])('%s shows the latest season in order', async (name, column, expected) => {
    expect(await shown(name, column)).toEqual(expected);
  });

  it('shows the season and the Grand Prix asked for', async () => {
    expect(await shown('race-result', 'race_points', { year: '2025', grand_prix: 'dutch' })).toEqual([
      25, 18, 15, 0,
    ]);
    expect(await shown('driver-standings', 'rank', { year: '2024' })).toEqual([]);
  });
});
