import { beforeAll, expect, test } from 'vitest';
import { ergast } from '../../lib/datasets/index.ts';
import { ergastAnswers, f1dbAnswers, type Kind } from '../datasets/ergast/answers.ts';
import { show } from '../datasets/show.ts';
import { testLake } from '../support/lake.ts';
import { describeRealData, realData } from '../support/real-data.ts';

const yearsFrom = (first: number) => Array.from({ length: 2025 - first }, (_, index) => first + index);

/** F1DB lists a constructor once for each engine in these years, and Ergast's results do not. */
const SPLIT_BY_ENGINE = [1982, 1983, 1984, 1985];

/** Those whom F1DB knows by a name that shares no word with Ergast's. */
const F1DB_NAMES = { 'Prince Bira': 'bhanudej', 'Jyrki Järvilehto': 'lehto', Larrousse: 'lola venturi' };

const wordsOf = (name: string) =>
  name
    .normalize('NFD')
    .replace(/\p{M}|'/gu, '')
    .toLowerCase()
    .split(/\W+/);

describeRealData('the championships of 1950-2024, from the dump', () => {
  const lake = testLake(ergast);
  const standings = {};
  let loaded: Awaited<ReturnType<typeof lake.run>>;

  beforeAll(async () => {
    loaded = await lake.ingest(realData('ergast/dump-2024'));
    for (const [kind, name] of [
      ['driver', 'driver_name'],
      ['constructor', 'team'],
    ]) {
      standings[kind] = await lake.query(`
        SELECT race_year AS year, CAST(${kind}_id AS INTEGER) AS id, ${name} AS name, total_points AS points, rank,
          points_scored, wins, adjustment
        FROM f1_presentation.${kind}_standings`);
    }
  });

  const scorers = (kind: Kind, year: number) =>
    standings[kind].filter((row) => row.year === year && row.points > 0);
  const standing = (kind: Kind, year: number, name: string) =>
    standings[kind].find((row) => row.year === year && row.name === name);

  test("the dump passes every check, but for 2024's Belgian times", () => {
    expect(loaded.failedChecks.flatMap(({ samples }) => samples)).toEqual([
      expect.stringMatching(/^race_year=2024, round=14, race_name=Belgian/),
    ]);
  });

  test.each([
    ['driver', yearsFrom(1950)],
    ['constructor', yearsFrom(1958).filter((year) => !SPLIT_BY_ENGINE.includes(year))],
  ] as const)("every %s who scored has F1DB's points and position", (kind, years) => {
    for (const year of years) {
      const answers = f1dbAnswers(kind, year);
      const unmatched = scorers(kind, year).filter(({ name, points, rank }) => {
        const words = wordsOf(`${name} ${F1DB_NAMES[name] ?? ''}`);
        return !answers.some(
          (answer) =>
            answer.points === points &&
            answer.rank === rank &&
            wordsOf(answer.name).some((word) => words.includes(word)),
        );
      });
      expect(unmatched).toEqual([]);
      expect(scorers(kind, year), `${year}`).toHaveLength(answers.length);
    }
  });

  test("where F1DB splits constructors by engine, the order is Ergast's", () => {
    const places = (rows) => rows.map(({ year, id, rank }) => `${year} ${id} ${rank}`).sort();
    expect(places(SPLIT_BY_ENGINE.flatMap((year) => scorers('constructor', year)))).toEqual(
      places(
        ergastAnswers('constructor').filter(
          ({ year, points }) => SPLIT_BY_ENGINE.includes(year) && points > 0,
        ),
      ),
    );
  });

  test.each([
    ['driver', [1954]],
    ['constructor', [1961, 1991, 1995, 2000, 2007]],
  ] as const)(
    "every %s's points are Ergast's too, but for the seasons in which it differs from F1DB",
    (kind, years) => {
      const ours = new Map(standings[kind].map(({ year, id, points }) => [`${year} ${id}`, points]));
      const differing = ergastAnswers(kind).filter(
        ({ year, id, points }) => (ours.get(`${year} ${id}`) ?? 0) !== points,
      );
      expect([...new Set(differing.map(({ year }) => year))].sort()).toEqual(years);
    },
  );

  test('the champions of 1964 and 1988 are not those who scored most', async () => {
    expect(standing('driver', 1964, 'Graham Hill')).toMatchObject({ rank: 2, points: 39, points_scored: 41 });
    expect(standing('driver', 1988, 'Alain Prost')).toMatchObject({
      rank: 2,
      points: 87,
      points_scored: 105,
    });
    const champions = await show(lake, 'champions');
    expect(champions.map(({ season_over }) => season_over)).toEqual(Array(75).fill(true));
    expect(champions[0]).toMatchObject({ driver_name: 'Nino Farina', team: null, season_over: true });
    expect(champions[14]).toMatchObject({ race_year: 1964, driver_name: 'John Surtees', team: 'Ferrari' });
    expect(champions[38]).toMatchObject({
      race_year: 1988,
      driver_name: 'Ayrton Senna',
      wins: 8,
      team_points: 199,
    });
  });

  test('an excluded entrant has no rank, and the reason', async () => {
    expect(standing('constructor', 2007, 'McLaren')).toMatchObject({
      rank: null,
      points: 0,
      points_scored: 218,
    });
    const table = await show(lake, 'drivers-championship', { year: '1997' });
    expect(table.at(-1)).toMatchObject({
      driver_name: 'Michael Schumacher',
      rank: null,
      total_points: 78,
      wins: 5,
    });
    expect(table.at(-1).adjustment).toContain('Jerez');
  });

  test('a driver who shared cars keeps both results, and the better one for dominance', async () => {
    const monaco = (table: string) =>
      lake.query(`
        SELECT position FROM f1_presentation.${table} JOIN f1_processed.races USING (race_id, race_year)
        WHERE race_year = 1956 AND name = 'Monaco Grand Prix' AND driver_name = 'Juan Fangio' ORDER BY 1`);
    expect(await monaco('race_results')).toEqual([{ position: 2 }, { position: 4 }]);
    expect(await monaco('calculated_race_results')).toEqual([{ position: 2 }]);
  });

  test('dominance averages top-ten finishes over the years asked for', async () => {
    // In 2023 Verstappen won 19 races, was second twice and fifth once.
    const [best] = await show(lake, 'dominant-drivers', { from: '2023', to: '2023', min_races: '10' });
    expect(best).toEqual({
      driver_name: 'Max Verstappen',
      total_races: 22,
      total_points: 214,
      avg_points: 214 / 22,
    });
    expect((await show(lake, 'dominant-teams', { from: '2014', to: '2020' }))[0].team_name).toBe('Mercedes');
  });

  test.each([
    ['drivers', 'driver_name', 10, 50],
    ['teams', 'team_name', 5, 100],
  ])('the yearly series of %s has those at the top of the ranking', async (who, name, top, fewest) => {
    const ranking = await show(lake, `dominant-${who}`);
    expect(Math.min(...ranking.map((row) => Number(row.total_races)))).toBeGreaterThanOrEqual(fewest);
    const series = await show(lake, `dominant-${who}-by-year`);
    expect(new Set(series.map((row) => row[name]))).toEqual(
      new Set(ranking.slice(0, top).map((row) => row[name])),
    );
  });

  test("Jolpica's replies on top of the dump double nothing, and leave every id and total as it was", async () => {
    const fixed = () =>
      lake.query(`
        SELECT 'result' AS kind, result_id AS id, race_id, driver_id, points FROM f1_processed.results WHERE race_year = 2024
        UNION ALL SELECT 'qualifying', qualify_id, race_id, driver_id, 0 FROM f1_processed.qualifying WHERE race_year = 2024
        UNION ALL SELECT 'circuit', circuit_id, altitude, 0, 0 FROM f1_processed.circuits
        UNION ALL SELECT 'driver', rank, 0, driver_id, total_points FROM f1_presentation.driver_standings WHERE race_year = 2024
        ORDER BY ALL`);
    const before = await fixed();
    const { tables } = await lake.ingest(realData('jolpica/2024'), realData('jolpica/paging'));
    const grown = tables.flatMap(({ name, rows }, index) =>
      rows === loaded.tables[index].rows ? [] : [[name, rows - loaded.tables[index].rows]],
    );
    // The statuses Lapped and Did not start, and two pages of laps: the dump has neither.
    expect(Object.fromEntries(grown)).toEqual({ 'f1_processed.status': 2, 'f1_processed.lap_times': 60 });
    expect(await fixed()).toEqual(before);
  });
});
