import { beforeAll, describe, expect, test } from 'vitest';
import { DATASETS } from '../../lib/datasets/index.ts';
import { SAMPLE_FOLDER } from '../../lib/define/dataset.ts';
import type { Contents } from '../../lib/report/contents.ts';
import { documentOf } from '../../lib/report/document.ts';
import { readContents } from '../../lib/report/report.ts';
import { folderLake } from '../../lib/state/lake.ts';
import { scratchFolder } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { OPENING, salesCsv, shop } from '../support/shop.ts';
import { HOSTILE_NAME, HOSTILE_TEAM, smallLake } from './small-lake.ts';

describe('the report of a small lake', () => {
  let contents: Contents;
  const race = (key: number) => contents.races.find((each) => each.key === key);

  beforeAll(async () => {
    const { lake, dataset } = await smallLake();
    contents = await readContents(lake, [dataset, ...DATASETS.slice(1)]);
  });

  test('has only the datasets that the lake holds', () => {
    expect(contents.datasets).toMatchObject([{ name: 'openf1', invented: 'none' }]);
    expect(contents.history.champions).toEqual([]);
    expect(contents.subjects).toEqual([]);
  });

  test("follows each driver's points round by round", () => {
    const totals = contents.seasons[0].drivers.map(({ code, progress }) => [code, progress.join(' ')]);
    expect(Object.fromEntries(totals)).toEqual({
      ASH: '1,18 2,43',
      XSS: '1,25 2,43',
      BIR: '1,15 2,27',
      DAL: '1,0 2,15',
    });
  });

  test('sets each pair of teammates against each other once, a drawn pair too', () => {
    expect(contents.seasons[0].duels).toMatchObject([
      { team: HOSTILE_TEAM, codes: ['DAL', 'XSS'], faster: [1, 1], medianGapMillis: 150 },
      { team: 'Night', codes: ['ASH', 'BIR'], faster: [2, 0], medianGapMillis: -200 },
    ]);
  });

  test('has the running order, the gaps and the safety car of a race', () => {
    expect(race(12)).toMatchObject({
      neutralised: [{ from: 2, to: 3, of: 'SC' }],
      fastestLap: { number: 1, lap: 4, time: '1:28.000' },
      cars: [
        { name: HOSTILE_NAME, positions: [3, 1, 1, 1], gapsMillis: [2000, 0, 0, 0] },
        { code: 'ASH', positions: [1, 2, 2, 2], gapsMillis: [0, 18_000, 18_000, 17_000], stops: [[2, 21.5]] },
        { code: 'BIR', outcome: '+19.500' },
        { code: 'DAL', position: null, outcome: 'Gearbox Failure' },
      ],
    });
  });

  test('ends a stint at a stop, even one for the same compound', () => {
    const stints = race(12)?.cars.map((car) => car.stints.map(({ from, to, of }) => `${of} ${from}-${to}`));
    expect(stints).toEqual([
      ['HARD 1-4'],
      ['SOFT 1-2', 'HARD 3-4'],
      ['SOFT 1-2', 'SOFT 3-4'],
      ['MEDIUM 1-1'],
    ]);
  });

  test('keeps a season without laps and one without results, and drops an absurd lap', () => {
    expect(contents.seasons.map(({ year, drivers }) => `${year}: ${drivers.length}`)).toEqual([
      '2031: 4',
      '2032: 1',
      '2033: 0',
    ]);
    expect(race(32)?.cars).toMatchObject([{ code: 'BIR', points: 25, positions: [] }]);
    expect(race(42)?.cars).toMatchObject([
      { code: 'BIR', position: null, positions: [1, 1] },
      { code: 'ASH', position: null, positions: [2, 2] },
    ]);
  });

  test('tells what was set aside, and where it came from', () => {
    expect(contents.pipeline.quarantine).toMatchObject([
      { source: 'laps', rows: 1, examples: [expect.stringMatching(/^laps\.csv, row 19: .*777/)] },
    ]);
    expect(contents.datasets[0]).toMatchObject({ rejectedCount: 1, rejected: [{ file: 'stints.json' }] });
  });

  test('carries the data as JSON in which nothing is markup', () => {
    const html = documentOf(contents);
    const [, json] = /id="contents">([^<]*)<\/script>/.exec(html) ?? [];
    expect(JSON.parse(json)).toEqual(contents);
    expect(html.match(/<\/script|<!--/gi)).toEqual(['</script', '</script']);
  });
});

test("shows a person's own dataset, and an analysis that fails costs only its panel", async () => {
  const analysis = (name: string, sql: string) => ({ name, description: name, parameters: {}, sql });
  const own = testLake({
    ...shop,
    analyses: [
      analysis('best', 'SELECT 2002 AS year, item, total FROM shop_gold.totals ORDER BY total DESC;'),
      analysis('broken', 'SELECT absent FROM shop_gold.totals'),
      analysis('long', 'SELECT 2 ** 70 AS wide, 9007199254740993 AS exact FROM range(500) -- many'),
      {
        ...analysis('mistyped', 'FROM shop_gold.totals; -- all'),
        chart: { type: 'line', x: 'item', y: 'sum' },
      },
    ],
  });
  await own.load({ ...OPENING, [`${SAMPLE_FOLDER}/sales.csv`]: salesCsv('1,fig,4') });
  const contents = await readContents(own.lake, [own.dataset]);

  const [{ panels }] = contents.subjects;
  expect(panels[0].chart).toMatchObject({ type: 'bar', x: 'item', y: 'total' });
  expect(panels[0].rows.join(' ')).toBe('2002,egg,33 2002,jam,22 2002,tea,11 2002,fig,4');
  expect(panels[1].note).toMatch(/could not be read.*absent/);
  expect(panels[3]).toMatchObject({ chart: undefined, note: expect.stringContaining('no column sum') });
  expect([panels[2].cut, panels[2].rows.length, panels[2].rows[0][1]]).toEqual([
    true,
    100,
    '9007199254740993',
  ]);
  expect(contents.tables.map(({ name }) => name)).toEqual(['shop_silver.sales', 'shop_gold.totals']);
  expect(contents.datasets[0].invented).toBe('some');
  expect(contents.datasets[0].edges).toContainEqual({ from: 'shop_silver.sales', to: 'shop_gold.totals' });
});

test('an empty lake has an empty report', async () => {
  expect(await readContents(folderLake(scratchFolder()), DATASETS)).toMatchObject({
    datasets: [],
    seasons: [],
    races: [],
    subjects: [],
    pipeline: { runs: [] },
  });
});
