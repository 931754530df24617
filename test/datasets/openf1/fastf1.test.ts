import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { openf1 } from '../../../lib/datasets/index.ts';
import { testLake } from '../../support/lake.ts';
import { describeRealData, realData } from '../../support/real-data.ts';
import { csv, lakeOf } from './hand-worked.ts';
import { jolpica, onRealData } from './real/answers.ts';

/** Two untimed laps, after which the lap times alone would put car 8 ahead. It retires on lap 4. */
const laps = (day: string) =>
  csv(`
    Time,Driver,DriverNumber,LapTime,LapNumber,Team,LapStartTime,LapStartDate,Deleted,FastF1Generated
    0 days 01:02:00,OAK,7,,1.0,Williams Racing,0 days 01:00:00,DAY 14:03:00,False,False
    0 days 01:25:00,OAK,7,,2.0,Williams Racing,0 days 01:23:00,DAY 14:26:00,False,False
    0 days 01:26:25,OAK,7,0 days 00:01:25,3.0,Williams Racing,0 days 01:25:00,DAY 14:28:00,False,False
    0 days 01:27:49,OAK,7,0 days 00:01:24,4.0,Williams Racing,0 days 01:26:25,DAY 14:29:25,False,False
    0 days 01:02:03,YEW,8,,1.0,Haas F1 Team,0 days 01:00:00,DAY 14:03:00,False,False
    0 days 01:25:04,YEW,8,,2.0,Haas F1 Team,0 days 01:22:50,DAY 14:25:50,False,False
    0 days 01:26:27,YEW,8,0 days 00:01:23,3.0,Haas F1 Team,0 days 01:25:04,DAY 14:28:04,True,False
    0 days 01:27:00,YEW,8,,4.0,Haas F1 Team,0 days 01:26:27,DAY 14:29:27,False,True`).replace(
    /DAY ([\d:]+)/g,
    day && `${day} $1`,
  );

const RESULTS = csv(`
  ,DriverNumber,Abbreviation,TeamName,TeamColor,FullName,Position,ClassifiedPosition,GridPosition,Time,Status,Points
  7,7,OAK,Williams,64c4ff,Una Oak,1.0,1,2.0,0 days 01:27:49.500000,Finished,25.0
  9,9,ELM,Alpine,0093cc,Vic Elm,2.0,2,3.0,0 days 00:00:04.250000,Finished,18.0
  8,8,YEW,Haas F1 Team,b6babd,Wyn Yew,3.0,R,1.0,,Gearbox,0.0`);

const lake = lakeOf({
  'sessions.csv': csv(`
    session_key,meeting_key,session_name,date_start,date_end
    1,1,Sprint,2025-05-04T09:00Z,2025-05-04T10:00Z
    2,1,Race,2025-05-04T14:00Z,2025-05-04T16:00Z
    3,2,Race,2025-05-18T14:00Z,2025-05-18T16:00Z
    4,3,Race,2025-06-01T14:00Z,2025-06-01T16:00Z`),
  'dated.csv': laps('2025-05-04'),
  'session_key=3/undated.csv': laps(''),
  'session_key=4/export.csv': RESULTS,
  'lost/laps.csv': laps('2025-07-07'),
  'lost/undated.csv': laps('').split('\n', 2).join('\n'),
  'lost/results.csv': RESULTS,
});

describe.each([
  ['their date', 2],
  ['their folder', 3],
])("FastF1's laps that find their session by %s", (_, key) => {
  const rows = (table: string, columns: string, where = 'true') =>
    lake.rows(table, columns, `session_key = ${key} AND ${where}`);

  it('are in the order of their timing, even where untimed', async () => {
    expect(await rows('laps_silver', 'position_at_lap, gap_to_leader_millis')).toEqual([
      ...Array(4).fill([1, 0]),
      [2, 3000],
      [2, 4000],
      [2, 2000],
      [null, null],
    ]);
  });

  it('do not count a deleted time as the fastest', async () => {
    expect(await rows('laps_silver', 'driver_number, lap_number', 'is_fastest_lap')).toEqual([[7, 4]]);
  });

  it('say who drove for which team', async () => {
    expect(await rows('session_drivers_silver', 'driver_id, full_name, team_name')).toEqual([
      ['OAK', 'Una Oak', 'Williams'],
      ['YEW', 'Wyn Yew', 'Haas'],
    ]);
  });
});

it("FastF1's results have the times of a results sheet, and no position for a car that was not classified", async () => {
  expect(
    await lake.rows('race_results_silver', 'position, grid_position, time, gap_to_winner_millis'),
  ).toEqual([
    [1, 2, '1:27:49.500', 0],
    [null, 1, null, null],
    [2, 3, '+4.250', 4250],
  ]);
});

it('an export whose session cannot be found is told how to name it', async () => {
  const remedy = expect.stringMatching(/FastF1.*session_key=/);

  expect(lake.summary.files.rejected).toEqual([{ path: 'lost/results.csv', cause: remedy }]);
  expect(await lake.query('SELECT DISTINCT file, reason FROM pitwall_ops.quarantine ORDER BY file')).toEqual([
    { file: 'lost/laps.csv', reason: remedy },
    { file: 'lost/undated.csv', reason: remedy },
  ]);
});

describeRealData("FastF1's real exports", () => {
  it("give FastF1's own position on every lap of Japan, and Jolpica's result in Bahrain", async () => {
    const read = (path: string) => readFileSync(realData(path));
    const real = testLake(openf1);
    await real.load({
      'sessions.csv': read('openf1/2024/sessions.csv'),
      'meetings.csv': read('openf1/2024/meetings.csv'),
      'laps.csv': read('saved/fastf1/laps.csv'),
      'session_key=9472/result.csv': read('saved/fastf1/result.csv'),
    });
    const own = await onRealData(`
      SELECT 'japanese' AS grand_prix_name, Position::INT AS position_at_lap FROM 'saved/fastf1/laps.csv' ORDER BY DriverNumber, LapNumber`);

    expect(own).toHaveLength(907);
    expect(
      await real.query(
        'SELECT grand_prix_name, position_at_lap FROM f1_silver_db.laps_silver ORDER BY driver_number, lap_number',
      ),
    ).toEqual(own);
    expect(
      (await real.query('SELECT driver_id, total_points FROM f1_gold_db.driver_standings ORDER BY rank')).map(
        Object.values,
      ),
    ).toEqual(
      jolpica('race')
        .filter(({ round }) => round === 1)
        .map(({ Driver, points }) => [Driver.code, Number(points)]),
    );
  });
});
