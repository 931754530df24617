import { beforeAll, expect, test } from 'vitest';
import { ergast, flights, openf1 } from '../../lib/datasets/index.ts';
import { MAX_RACES } from '../../lib/datasets/openf1/report/races.ts';
import type { Contents } from '../../lib/report/contents.ts';
import { documentOf } from '../../lib/report/document.ts';
import { readContents } from '../../lib/report/report.ts';
import { show } from '../datasets/show.ts';
import { PHONE, useBrowser } from '../report/browser.ts';
import { scratchFolder } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { describeRealData, realData } from '../support/real-data.ts';

// The figures expected here are the official ones.
describeRealData('the report of real data, in Chromium', () => {
  const open = useBrowser('season');
  let history: ReturnType<typeof testLake>;
  let contents: Contents;
  let html: string;

  beforeAll(async () => {
    const folder = scratchFolder();
    const lakes = [openf1, ergast, flights].map((dataset) => testLake(dataset, folder));
    await lakes[0].ingest(realData('openf1/2024'), realData('openf1/2026-australia'));
    await lakes[1].ingest(realData('ergast/dump-2024'));
    await lakes[2].ingest(realData('flights'));
    history = lakes[1];
    contents = await readContents(
      history.lake,
      lakes.map(({ dataset }) => dataset),
    );
    html = documentOf(contents);
  });

  test('has the standings of 2024, and its races', async () => {
    const { choose, visit, rows, texts, tooltip, card } = await open(html);
    await choose('season', '2024');
    expect((await rows("Drivers' standings")).slice(0, 2)).toEqual([
      '1 | Max VERSTAPPEN | Red Bull | 9 | 14 | 437',
      '2 | Lando NORRIS | McLaren | 4 | 13 | 374',
    ]);
    expect((await rows("Constructors' standings"))[0]).toBe('1 | McLaren | 6 | 21 | 666');

    await visit('Race');
    await choose('race', 'São Paulo Grand Prix, sprint');
    expect((await rows('Result'))[0]).toMatch(/^1 \| Lando NORRIS .* 8$/);
    await choose('race', 'British');
    expect((await rows('Result'))[0]).toMatch(
      /^1 \| Lewis HAMILTON \| Mercedes \| 2 \| 52 \| 2 \| 1:22:27.059 \| 25$/,
    );
    expect(await tooltip('Positions lap by lap', 'ArrowDown', 'End')).toContain('Max VERSTAPPEN, Red Bull');
    await choose('race', 'Monaco');
    expect(await texts(`${card('Positions lap by lap')} .legend li`)).toEqual(['Red flag']);
  });

  test('marks cars that retired late, picks a driver by name, and says who crossed the line first', async () => {
    const { choose, visit, texts, card, page } = await open(html);
    const chart = card('Positions lap by lap');
    await choose('season', '2024');
    await visit('Race');
    await choose('race', 'Azerbaijan');
    const finishers = await texts(`${chart} [font-weight="600"] text`);
    expect(['BOT', 'PER', 'SAI'].filter((code) => finishers.includes(code))).toEqual(['BOT']);
    await page.hover(`${chart} text::-p-text(PER)`);
    expect(await texts(`${chart} .tip div`)).toContain('Sergio PEREZ, Red Bull');
    await choose('race', 'Belgian');
    expect((await texts('main')).join()).toContain('George RUSSELL crossed the line first');
  });

  test('draws a race of 22 cars that has no result', async () => {
    const { choose, visit, rows } = await open(html);
    await choose('season', '2026');
    await visit('Race');
    expect(await rows('Cars')).toHaveLength(22);
  });

  test('ranks a range of years as the analysis does', async () => {
    const { visit, choose, rows, tooltip } = await open(html);
    await visit('History');
    await choose('from', '1980');
    await choose('to', '1999');
    expect(await rows('Champions')).toContain('1988 | Ayrton Senna | 8 | 90 | McLaren | 199');
    expect(await tooltip("Drivers' titles")).toEqual(['Alain Prost', '1985, 1986, 1989, 1993']);

    const [, second] = await show(history, 'dominant-drivers', { from: '1980', to: '1999' });
    expect(await tooltip('Dominant drivers', 'ArrowDown')).toEqual([
      second.driver_name,
      `${Number(second.avg_points).toFixed(2)} on average`,
      `${second.total_races} top-ten finishes`,
    ]);
  });

  test('fits a phone in every view, and draws every race', async () => {
    const { page, visit, overflows, turn } = await open(html, PHONE);
    for (const view of ['History', 'Flights', 'Pipeline', 'Season', 'Race']) {
      await visit(view);
      expect(await overflows(), view).toBe(false);
    }
    for (const { key } of contents.races.filter(({ year }) => year === 2024)) {
      await turn(() => page.select('#race', String(key)));
      expect(await overflows(), `race ${key}`).toBe(false);
    }
  });

  test('stays under 10 MB, and would with a hundred such seasons', () => {
    const full = contents.races.filter(({ sprint }) => !sprint);
    const century = {
      ...contents,
      seasons: Array(100).fill(contents.seasons[0]),
      races: Array.from({ length: MAX_RACES }, (_, index) => full[index % full.length]),
    };
    expect(Buffer.byteLength(html)).toBeLessThan(2e6);
    expect(Buffer.byteLength(documentOf(century))).toBeLessThan(10e6);
  });
});
