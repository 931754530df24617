import { describe, expect, it } from 'vitest';
import { openf1 } from '../../../lib/datasets/index.ts';
import { show } from '../show.ts';
import { csv, type Inputs, lakeOf } from './hand-worked.ts';
import { filesOf, having, remove, type Season, seasonOf } from './season-of.ts';

const inputs: Inputs = {};
const lake = lakeOf(inputs);

/** Adds a season of its own to the lake, and gives the session key of its second race. */
function damaged(year: number, damage: (season: Season, session_key: number) => unknown, shape = {}) {
  const season = seasonOf(year, shape);
  damage(season, 100 * year + 2);
  Object.assign(inputs, filesOf(`${year}`, season));
  return 100 * year + 2;
}

const samples = (check: string) =>
  lake.summary.failedChecks.filter(({ name }) => name === check).flatMap((each) => each.samples);
const inSecondRace = (year: number, details: string) =>
  `year=${year}, grand_prix_name=town_2, session_type=Race${details}`;
const standings = (year: number, columns = 'driver_id, total_points') =>
  lake.rows('driver_standings', columns, `year = ${year}`);
const order = (key: number) => lake.column('laps_silver', 'position_at_lap', `session_key = ${key}`);
const leadChanges = (year: number) => lake.column('race_weekend_insights', 'lead_changes', `year = ${year}`);

describe('results', () => {
  damaged(2026, ({ session_result, drivers, laps }, session_key) => {
    for (const rows of [session_result, drivers, laps]) remove(rows, having({ session_key }));
  });
  damaged(2027, ({ session_result }) => remove(session_result, having({ session_key: 202703 })));

  it('are missed in a race before one that has them, and in a last race that has laps', () => {
    expect(samples('a session that has been run has results')).toEqual([
      inSecondRace(2026, ''),
      'year=2027, grand_prix_name=town_3, session_type=Race',
    ]);
  });

  damaged(2028, ({ session_result, sessions }, session_key) => {
    session_result.find(having({ session_key, driver_number: 3 })).position = 2;
    for (const [key, session_name] of [
      [202811, 'Qualifying'],
      [202812, 'Sprint'],
    ]) {
      sessions.push({ session_key: key, meeting_key: 202803, session_name, year: 2028 });
    }
    session_result.push(
      ...[1, 2].map((driver_number) => ({ session_key: 202811, driver_number, position: 1 })),
      ...[1, 2].map((driver_number) => ({
        session_key: 202812,
        driver_number,
        position: 2,
        points: 0,
        duration: 1,
      })),
    );
  });

  it('keep their reported points where a position is given twice, and those tell the true one', async () => {
    expect(samples('a position is given to one car')).toContain(
      inSecondRace(2028, ', positions=2, cars=2 3'),
    );
    expect(
      await lake.rows(
        'driver_performance_summary_race',
        'finish_position, race_points',
        'session_key = 202802',
      ),
    ).toEqual([
      [1, 25],
      [2, 18],
      [3, 15],
    ]);
    expect(await lake.column('race_weekend_insights', 'pole_position_driver', 'year = 2028')).toEqual([
      null,
      null,
      null,
    ]);
  });

  const gaps = damaged(2029, ({ session_result }, session_key) => {
    for (const row of session_result.filter(having({ session_key })))
      row.duration = Number(row.position) - 0.25;
  });

  it("have no total times where the winner's is a gap", async () => {
    expect(
      await lake.rows(
        'race_results_silver',
        'time, time_millis, gap_to_winner_millis',
        `session_key = ${gaps}`,
      ),
    ).toEqual([
      [null, null, 0],
      [null, null, 1000],
      [null, null, 2000],
    ]);
    expect(samples('a total time is long enough for the distance')).toContain(
      inSecondRace(2029, ', cars=1 2 3'),
    );
  });

  inputs['2017-01-01/sessions.csv'] = 'session_key,session_name,year\n7,Race,2017\n';
  inputs['2017-01-01/results.csv'] = 'session_key,driver_number,position\n7,61,1\n7,62,2\n';
  inputs['2017-01-01/results (1).csv'] = 'session_key,driver_number,position\n7,61,2\n7,62,1\n';

  it("come from a browser's later copy of a file, with a warning that the two differ", async () => {
    expect(await lake.column('race_results_silver', 'position', 'session_key = 7')).toEqual([2, 1]);
    expect(samples('files that landed together agree on a result')).toEqual([
      expect.stringContaining(
        'cars=61 62, used=2017-01-01/results (1).csv, passed_over=2017-01-01/results.csv',
      ),
    ]);
  });

  inputs['flat/sessions.csv'] = 'session_key,session_name,year\n1,Race,2016\n';
  inputs['flat/results.csv'] = csv(`
    session_key,driver_number,position,points,status
    1,1,1,25,Finished
    1,2,2,18,Engine
    1,3,3,15,Finished
    1,4,4,0,Collision`);

  it('that number every car do not classify one that retired early', async () => {
    expect(
      await lake.rows('driver_performance_summary_race', 'finish_position, race_points', 'session_key = 1'),
    ).toEqual([
      [1, 25],
      [2, 18],
      [3, 15],
      [null, 0],
    ]);
  });

  damaged(2030, (season) => {
    inputs['2030/positions.json'] = season.session_result.splice(0);
    inputs['2030/position.json'] = [
      { session_key: 203001, driver_number: 1, position: 3, date: '2030-06-16T12:00Z' },
    ];
  });

  it('are read from a file named positions, while the running order of that name is not', async () => {
    expect(await standings(2030)).toEqual([
      ['ASH', 75],
      ['BEE', 54],
      ['COR', 45],
    ]);
    expect(lake.summary.files.rejected).toEqual([]);
  });
});

describe('standings', () => {
  const whole = { rounds: 15, cars: 10, laps: 0, lastDay: '12-05' };
  damaged(2031, () => {}, whole);
  damaged(
    2032,
    ({ session_result }, session_key) => remove(session_result, having({ session_key, position: 2 })),
    whole,
  );
  damaged(2033, () => {}, { ...whole, lastDay: '10-05' });

  it.each([
    ['final once a whole calendar has all its results', 2031, false],
    ['provisional while a race lacks one of its results', 2032, true],
    ['provisional while the calendar stops short of December', 2033, true],
    ['provisional with fewer races than that year is known to have had', 2016, true],
  ])('are %s', async (_, year, provisional) => {
    const shown = await show(lake, 'driver-standings', { year: `${year}` });
    expect(new Set(shown.map((row) => row.is_provisional))).toEqual(new Set([provisional]));
  });

  it('come with a warning that names the race with an empty place', () => {
    expect(samples('every car has a result, and every place a car')).toContain(
      'year=2032, grand_prix_name=town_2, cars_without_result=1, empty_places=1',
    );
  });
});

describe('laps', () => {
  const cut = damaged(2034, ({ laps }, session_key) => {
    remove(laps, (lap) => having({ session_key, driver_number: 1 })(lap) && lap.lap_number > 2);
    remove(laps, having({ session_key: 203403, driver_number: 3, lap_number: 4 }));
  });

  it('that a car lacks give no place to the cars that it may have been ahead of', async () => {
    expect(await order(cut)).toEqual([1, 1, 2, 2, null, null, 3, 3, null, null]);
    expect(await leadChanges(2034)).toEqual([0, null, 0]);
    expect(samples('a car has all the laps that it ran')).toContain(
      inSecondRace(2034, ', cars=1, laps_missing=2'),
    );
  });

  it('keep their place where the missing car cannot have been ahead', async () => {
    expect(await order(203403)).toEqual([1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3]);
  });

  const skipped = damaged(2035, ({ laps }, session_key) => {
    remove(laps, having({ session_key, lap_number: 2 }));
    laps.find(having({ session_key, driver_number: 1, lap_number: 1 })).lap_duration = 99;
  });

  it('have no order before a lap that is missing for every car', async () => {
    expect(await order(skipped)).toEqual([null, 1, 1, null, 2, 2, null, 3, 3]);
    expect(await leadChanges(2035)).toEqual([0, null, 0]);
    expect(samples('no lap is missing or untimed for every car')).toEqual([
      inSecondRace(2035, ', from_laps=2'),
    ]);
  });

  const mistimed = damaged(2019, ({ laps }, session_key) => {
    laps.find(having({ session_key, driver_number: 3, lap_number: 2 })).lap_duration = 70;
    const late = laps.find(having({ session_key, driver_number: 2, lap_number: 3 }));
    late.date_start = new Date(Date.parse(late.date_start) + 8000).toISOString();
  });

  it('are not fastest by a time that the clock contradicts, though one wrong date spoils no time', async () => {
    const laps = (where: string) =>
      lake.rows('laps_silver', 'driver_number, lap_number', `session_key = ${mistimed} AND ${where}`);

    expect(await laps('is_fastest_lap')).toEqual([[1, 1]]);
    expect(await laps('is_mistimed')).toEqual([[3, 2]]);
    expect(samples('lap time agrees with the clock')).toEqual([inSecondRace(2019, ', cars=3, laps=2')]);
  });
});

describe('a blank duplicate', () => {
  const doubled = damaged(2020, (season) => {
    for (const rows of [season.drivers, season.session_result, season.laps] as Record<string, unknown>[][]) {
      const blanks = rows.map(({ session_key, driver_number, lap_number, full_name }) => ({
        session_key,
        driver_number,
        lap_number,
        full_name,
      }));
      rows.unshift(...blanks);
      rows.push(...blanks);
    }
  });

  it('never replaces a full row, before it or after', async () => {
    expect(await lake.rows('constructor_standings', 'team_name, total_points', 'year = 2020')).toEqual([
      ['Alpine', 54],
      ['Haas', 120],
    ]);
    expect(
      await lake.column('laps_silver', 'lap_time_millis', `session_key = ${doubled} AND lap_number = 4`),
    ).toEqual([91_000, 92_000, 93_000]);
  });
});

describe('a driver', () => {
  damaged(2021, ({ drivers }, session_key) => {
    Object.assign(drivers.find(having({ session_key, driver_number: 1 })), {
      full_name: 'Kit CADET',
      name_acronym: 'CAD',
    });
    Object.assign(drivers.find(having({ session_key, driver_number: 2 })), {
      first_name: 'Lou',
      last_name: 'Learner',
    });
  });
  damaged(2022, ({ drivers }, session_key) => {
    const names = { full_name: 'Kit CADET', first_name: 'Kit', last_name: 'Cadet', name_acronym: 'CAD' };
    Object.assign(drivers.find(having({ session_key, driver_number: 1 })), names);
  });

  it("whose names contradict each other is the one that the season's other races have", async () => {
    expect(await standings(2021)).toEqual([
      ['ASH', 75],
      ['BEE', 54],
      ['COR', 45],
    ]);
    expect(samples('full_name agrees with first_name and last_name')).toEqual([
      inSecondRace(2021, ', cars=1 2, full_name=Kit CADET, last_name=Ash'),
    ]);
  });

  it("who has another's number for one race is named in a warning", () => {
    expect(samples('a car number has one driver in a season')).toEqual([
      inSecondRace(2022, ', cars=1, driver_id=CAD, usual_driver_id=ASH'),
    ]);
  });

  inputs['careers/sessions.csv'] = 'session_key,session_name,year\n2,Race,2012\n3,Race,2013\n';
  inputs['careers/results.csv'] = csv(`
    session_key,driver_number,position,points,full_name
    2,71,1,25,Jules Vernon
    2,72,2,18,Alex Quince
    3,73,1,25,Mats Verhey
    3,74,2,18,Alexander Quince`);

  it('shares a career with no other whose surname begins alike, but keeps it under a longer first name', async () => {
    expect(await lake.rows('drivers_silver', 'full_name, total_races, wins', 'driver_number > 70')).toEqual([
      ['Jules Vernon', 1, 1],
      ['Alexander Quince', 2, 0],
      ['Mats Verhey', 1, 1],
      ['Alexander Quince', 2, 0],
    ]);
  });
});

it('no check that is a query is one that cannot fail', () => {
  const untried = openf1.models.flatMap(({ name, checks = [] }) =>
    checks.filter((check) => 'sql' in check && !lake.failures(name)[check.name]),
  );
  expect(untried).toEqual([]);
});
