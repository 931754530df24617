import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { openf1 } from '../../../../lib/datasets/index.ts';
import type { RunSummary } from '../../../../lib/observe/run-summary.ts';
import { type TestLake, testLake } from '../../../support/lake.ts';
import { describeRealData, realData } from '../../../support/real-data.ts';
import { jolpica, millis, officialStandings, onRealData } from './answers.ts';

let lake: TestLake;
let summary: RunSummary;

/** A silver table's rows, by round and car number. */
async function byCar(table: string, where = 'true') {
  const rows = await lake.query(`
    SELECT round_number, own.* FROM f1_silver_db.${table} AS own
    JOIN f1_silver_db.sessions_silver USING (session_key) WHERE ${where}`);
  return new Map(rows.map((row) => [`round ${row.round_number} car ${row.driver_number}`, row]));
}

/** Each value that is not the one in Jolpica's entry. */
function differences(entries, ours: Map<string, object>, expected: (entry) => object) {
  expect(entries).not.toEqual([]);
  return entries.flatMap((entry) =>
    Object.entries(expected(entry))
      .filter(([column, value]) => ours.get(entry.car)?.[column] !== value)
      .map(([column, value]) => `${entry.car} ${column}: ${ours.get(entry.car)?.[column]}, not ${value}`),
  );
}

async function expectOfficialChampionships() {
  const words = (name: string) => name.toLowerCase().replace('-jr', '').split(/[ -]/).sort().join(' ');
  for (const [kind, name] of [
    ['driver', 'driver_name'],
    ['constructor', 'team_name'],
  ]) {
    const ours = await lake.query(`SELECT * FROM f1_gold_db.${kind}_standings ORDER BY rank`);
    expect(ours.map((row) => [row.rank, words(row[name]), row.total_points])).toEqual(
      officialStandings(2024, kind).map((row) => [row.position, words(row[`${kind}Id`]), row.points]),
    );
  }
}

describeRealData('the 2024 season', () => {
  beforeAll(async () => {
    lake = testLake(openf1);
    summary = await lake.ingest(realData('openf1/2024'));
  });

  it('is final, and far from the alarm on quality', async () => {
    expect(await lake.query('SELECT DISTINCT is_provisional FROM f1_gold_db.driver_standings')).toEqual([
      { is_provisional: false },
    ]);
    expect(Math.min(...summary.tables.map(({ rowPassRate }) => rowPassRate))).toBeGreaterThan(95);
  });

  it('loads whole', () => {
    expect(
      Object.fromEntries(summary.tables.map(({ name, rows }) => [name.split('.')[1], rows])),
    ).toMatchObject({
      sessions_silver: 60,
      qualifying_results_silver: 478,
      race_results_silver: 479,
      sprint_results_silver: 120,
      laps_silver: 26_629,
      pitstops_silver: 867,
    });
    expect(summary.files.rejected).toEqual([]);
    expect(summary.sources.filter(({ quarantined }) => quarantined > 0)).toEqual([]);
  });

  it("passes the gate, with oddities such as the Belgian winner's half a second as warnings", () => {
    expect(new Set(summary.failedChecks.map(({ level }) => level))).toEqual(new Set(['warning']));
    expect(summary.failedChecks).toContainEqual(
      expect.objectContaining({
        name: 'a total time is long enough for the distance',
        samples: [expect.stringContaining('grand_prix_name=belgian')],
      }),
    );
  });

  it('leaves no column without values, or with one value throughout', async () => {
    const constant = [];
    for (const { database, name } of openf1.models) {
      const [counts] = await lake.query(`SELECT count(DISTINCT COLUMNS(*)) FROM ${database.name}.${name}`);
      constant.push(...Object.keys(counts).filter((column) => Number(counts[column]) < 2));
    }
    // This capture is older than the API's stop_duration, and has the laps of Grands Prix only.
    expect(new Set(constant)).toEqual(
      new Set([
        'year',
        'created_timestamp',
        'updated_timestamp',
        'stop_duration',
        'session_type',
        'is_mistimed',
        'is_provisional',
      ]),
    );
  });

  it('has the official championships', expectOfficialChampionships);

  describe("agrees with Jolpica's", () => {
    // Jolpica calls some cars that retired late "Finished", with a negative gap.
    const statusOf = ({ status, Time }) =>
      status === 'Finished' && Time.time.startsWith('+-')
        ? 'Retired'
        : ({ Lapped: 'Finished', 'Did not start': 'Did Not Start' }[status] ?? status);

    const result = (entry) => ({
      position: entry.status === 'Disqualified' ? null : Number(entry.positionText) || null,
      grid_position: Number(entry.grid),
      validated_points: Number(entry.points),
      standardized_status: statusOf(entry),
      laps_completed: Number(entry.laps),
    });

    it('race results, but for two pit-lane starts and the laps of a black-flagged car', async () => {
      expect(differences(jolpica('race'), await byCar('race_results_silver'), result)).toEqual([
        'round 12 car 11 grid_position: 19, not 20',
        'round 12 car 10 grid_position: 20, not 19',
        'round 20 car 31 grid_position: 20, not 0',
        'round 21 car 27 laps_completed: 30, not 0',
      ]);
    });

    it('sprint results', async () => {
      expect(differences(jolpica('sprint'), await byCar('sprint_results_silver'), result)).toEqual([]);
    });

    it('gaps, but for Belgium, where OpenF1 measures from the car that was disqualified', async () => {
      const behind = jolpica('race').filter(
        (entry) => entry.status === 'Finished' && /^\+\d/.test(entry.Time.time),
      );
      const gap = ({ round, Time }) => ({
        gap_to_winner_millis: millis(Time.time) + (round === 14 ? 526 : 0),
      });

      expect(behind.length).toBeGreaterThan(200);
      expect(differences(behind, await byCar('race_results_silver'), gap)).toEqual([]);
    });

    it('winners', async () => {
      const ours = await lake.query('SELECT * FROM f1_gold_db.race_weekend_insights ORDER BY round_number');
      const winners = jolpica('race').filter(({ position }) => position === '1');

      expect(ours.map((row) => row.race_winner_driver)).toEqual(
        winners.map(({ Driver }) => `${Driver.givenName} ${Driver.familyName.toUpperCase()}`),
      );
    });

    it('qualifying, but for cars without a position in OpenF1 and three Q2 times', async () => {
      const times = ({ position, Q1, Q2, Q3 }) => ({
        position: Number(position),
        q1_time_millis: millis(Q1),
        q2_time_millis: millis(Q2),
        q3_time_millis: millis(Q3),
      });
      const ours = await byCar('qualifying_results_silver');
      const placed = jolpica('qualifying').filter(({ car }) => ours.get(car)?.position);

      // Six cars were disqualified or set no time, and one is not listed.
      expect(placed).toHaveLength(479 - 7);
      // Jolpica has these cars' Q3 times as their Q2 times.
      expect(differences(placed, ours, times)).toEqual([
        'round 21 car 23 q2_time_millis: 85889, not 84657',
        'round 21 car 81 q2_time_millis: 85179, not 84686',
        'round 21 car 14 q2_time_millis: 85035, not 88998',
      ]);
    });

    it('fastest laps, and personal bests but for three that the stewards deleted', async () => {
      const timed = jolpica('race').filter(({ FastestLap }) => FastestLap);
      const best = ({ FastestLap }) => ({
        lap_time: FastestLap.Time.time,
        is_fastest_lap: FastestLap.rank === '1',
      });
      expect(differences(timed, await byCar('laps_silver', 'is_personal_best'), best)).toEqual([
        'round 1 car 81 lap_time: 1:34.774, not 1:34.983',
        'round 18 car 20 lap_time: 1:34.754, not 1:37.425',
        'round 24 car 10 lap_time: 1:29.212, not 1:29.251',
      ]);
    });
  });

  it('has the running order of live timing a second after the line, on 99% of laps', async () => {
    const changes = await onRealData(`
      SELECT session_key::INT AS session_key, driver_number::INT AS driver_number, position::INT AS position, date
      FROM 'answers/openf1-2024-position-rounds-1-2.csv' ORDER BY date`);
    const laps = await lake.query(`
      SELECT session_key, driver_number, position_at_lap, coalesce(
        lead(date_start) OVER (PARTITION BY session_key, driver_number ORDER BY lap_number),
        date_start + to_milliseconds(lap_time_millis)) + INTERVAL 1 SECOND AS read_at
      FROM f1_silver_db.laps_silver WHERE session_key IN (9472, 9480) QUALIFY read_at IS NOT NULL`);
    const agreeing = laps.filter((lap) => {
      const readAt = new Date(lap.read_at);
      const live = changes.findLast(
        (change) =>
          change.session_key === lap.session_key &&
          change.driver_number === lap.driver_number &&
          change.date <= readAt,
      );
      return live.position === lap.position_at_lap;
    });

    expect(laps.length).toBeGreaterThan(2000);
    expect(agreeing.length / laps.length).toBeGreaterThanOrEqual(0.99);
  });

  it("keeps the championships when a race's points for places 2 to 10 are reported as zero", async () => {
    // In Bahrain the winner set the fastest lap. In Jeddah the third car did, so only the laps can tell.
    const [header, ...rows] = readFileSync(realData('openf1/2024/session_result.csv'), 'utf8').split(/\r?\n/);
    const zeroed = rows
      .filter((row) => /^([2-9]|10)\.0,.*,(9472|9480),/.test(row))
      .map((row) => row.replace(/[^,]*$/, '0'));
    const { failedChecks } = await lake.load({
      '2100-01-01/session_result.csv': [header, ...zeroed].join('\n'),
    });

    expect(failedChecks.find(({ name }) => name === 'points equal validated_points').failedRows).toBe(18);
    await expectOfficialChampionships();
  });
});
