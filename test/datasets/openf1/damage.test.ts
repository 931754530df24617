import { expect, it } from 'vitest';
import { openf1 } from '../../../lib/datasets/index.ts';
import { type Random, seeded } from '../../../lib/index.ts';
import { measurementsOf } from '../../../lib/observe/metrics.ts';
import type { RunSummary } from '../../../lib/observe/run-summary.ts';
import { testLake } from '../../support/lake.ts';
import { describeRealData } from '../../support/real-data.ts';
import { onRealData } from './real/answers.ts';
import { filesOf, having, remove, type Season, seasonOf } from './season-of.ts';

interface Target {
  session_key: number;
  driver_number: number;
  lap_number: number;
}

/** By the check that must notice it. The car is one of the first five, and the lap in the middle of the race. */
const DAMAGES: Record<string, (season: Season, target: Target) => unknown> = {
  'a session that has been run has results': ({ session_result }, { session_key }) =>
    remove(session_result, having({ session_key })),
  'every car has a result, and every place a car': ({ session_result }, { session_key, driver_number }) =>
    remove(session_result, having({ session_key, driver_number })),
  'a position is given to one car': ({ session_result }, { session_key, driver_number }) => {
    session_result.find(having({ session_key, driver_number })).position = 6;
  },
  'a total time is long enough for the distance': ({ session_result }, { session_key }) => {
    session_result.find(having({ session_key, position: 1 })).duration = 0.8;
  },
  'a car has all the laps that it ran': ({ laps }, { lap_number, ...car }) =>
    remove(laps, (lap) => having(car)(lap) && lap.lap_number >= lap_number),
  'no lap is missing or untimed for every car': ({ laps }, { session_key, lap_number }) =>
    remove(laps, having({ session_key, lap_number })),
  'lap time agrees with the clock': ({ laps }, target) => {
    laps.find(having(target)).lap_duration -= 10;
  },
  'full_name agrees with first_name and last_name': ({ drivers }, { session_key, driver_number }) => {
    drivers.find(having({ session_key, driver_number })).full_name = 'Kit CADET';
  },
};

/** Damages a race of its own in each way, and expects each warning to name that race. */
async function expectEachNamed(season: Season, random: Random) {
  const races = season.sessions.map((session) => (session as Target).session_key);
  const damaged = Object.entries(DAMAGES).map(([check, damage]) => {
    const [session_key] = races.splice(random(races.length), 1);
    const { driver_number } = season.session_result.find(having({ session_key, position: 1 + random(5) }));
    damage(season, { session_key, driver_number: Number(driver_number), lap_number: 5 + random(10) });
    return { check, session_key };
  });
  const lake = testLake(openf1);
  const { failedChecks } = await lake.load(filesOf('season', season));
  const sessions = await lake.query('SELECT * FROM f1_silver_db.sessions_silver');

  for (const { check, session_key } of damaged) {
    expect(failedChecks.find(({ name }) => name === check)?.samples, check).toContainEqual(
      expect.stringContaining(`grand_prix_name=${sessions.find(having({ session_key })).grand_prix_name},`),
    );
  }
  expect(await lake.query('SELECT DISTINCT is_provisional FROM f1_gold_db.constructor_standings')).toEqual([
    { is_provisional: true },
  ]);
}

const invented = () => seasonOf(2030, { rounds: 15, cars: 10, laps: 16, lastDay: '12-05' });

const lowestPassRate = (summary: RunSummary) =>
  Math.min(
    ...measurementsOf(summary, { stage: 'test' }).flatMap(({ name, value }) =>
      name === 'LowestRowPassRate' ? value : [],
    ),
  );

it('a whole season raises no warning, and one with half of its laps lost passes under 80% of them', async () => {
  const [lake, season] = [testLake(openf1), invented()];
  expect((await lake.load(filesOf('season', season))).failedChecks).toEqual([]);

  remove(season.laps, (lap) => lap.driver_number % 2 === 0);
  const limits = { maxInvalidPercent: 20, maxShrinkPercent: 100 };
  expect(lowestPassRate(await lake.load(filesOf('season', season), { limits }))).toBeLessThan(80);
});

it('each kind of damage to a season raises a warning that names the race', () =>
  expectEachNamed(invented(), seeded(1)));

describeRealData('the Grands Prix of 2024', () => {
  it('raise a warning that names the race for each kind of damage', async () => {
    const ofRaces = async (files: string) => {
      const rows = await onRealData(`
        SELECT to_json(rows) AS json FROM 'openf1/2024/${files}' AS rows
        WHERE session_key IN (SELECT session_key FROM 'openf1/2024/sessions.csv' WHERE session_name = 'Race')
        ORDER BY session_key`);
      return rows.map(({ json }) => JSON.parse(String(json)));
    };
    const season = {
      sessions: await ofRaces('sessions.csv'),
      drivers: await ofRaces('drivers.csv'),
      session_result: await ofRaces('session_result.csv'),
      laps: await ofRaces('races/**/laps.json'),
    };

    await expectEachNamed(season, seeded(2024));
  });
});
