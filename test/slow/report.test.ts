import { beforeAll, describe, expect, test } from 'vitest';
import { DATASETS, openf1, pace } from '../../lib/datasets/index.ts';
import { SAMPLE_FOLDER } from '../../lib/define/dataset.ts';
import { reportHtml } from '../../lib/report/report.ts';
import { folderLake } from '../../lib/state/lake.ts';
import { PHONE, useBrowser } from '../report/browser.ts';
import { HOSTILE_NAME, HOSTILE_TEAM, smallLake } from '../report/small-lake.ts';
import { scratchFolder } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { OPENING, shop } from '../support/shop.ts';

const open = useBrowser('season');

describe('the report of a small lake, in Chromium', () => {
  let html: string;

  beforeAll(async () => {
    const { lake, dataset, folder } = await smallLake();
    const [own, sample] = [testLake(shop, folder), testLake({ ...pace, credit: 'A timekeeper' }, folder)];
    await own.load(OPENING);
    await sample.load({
      [`${SAMPLE_FOLDER}/laps.csv`]: `driver_id,driver_name,team_name,lap_time\n1,${HOSTILE_NAME},T,87\n`,
    });
    html = await reportHtml(lake, [dataset, sample.dataset, own.dataset]);
  });

  async function openRace(viewport?: typeof PHONE) {
    const report = await open(html, viewport);
    await report.choose('season', '2031');
    await report.turn(() => report.page.click('a::-p-text(Alpha Grand Prix)'));
    return report;
  }

  test('picks a season, and shows its standings and teammates', async () => {
    const { texts, choose, rows, tooltip } = await open(html);
    expect(await texts('nav a')).toEqual(['Status', 'Season', 'Race', 'Pace', 'Shop', 'Tables', 'Pipeline']);
    expect(await texts('h1')).toEqual(['2032 season']);

    await choose('season', '2031');
    expect(await rows("Constructors' standings")).toEqual([
      '1 | Night | 1 | 3 | 70',
      `2 | ${HOSTILE_TEAM} | 1 | 3 | 58`,
    ]);
    expect(await tooltip('The points race', 'End')).toEqual([
      'Ann Ash, Night',
      'Round 2: Beta Grand Prix',
      '43 points (+25)',
    ]);
    expect(await tooltip('Teammates in qualifying')).toEqual([
      'Night',
      'Ann Ash 2–0 Bo Birch',
      'Median gap: 0.200 s to Ann Ash',
    ]);
  });

  test('picks a race, and reads its laps, stints and result by keyboard', async () => {
    const { rows, tooltip } = await openRace();
    expect((await rows('Result'))[1]).toBe('2 | Ann Ash | Night | 1 | 4 | 1 | +17.000 | 18');
    const lapTwo = [
      'Ann Ash, Night',
      'Lap 2: P2, 18.000 s behind the leader',
      'Soft tyres',
      'Pit stop',
      'Safety car',
    ];
    expect(await tooltip('Positions lap by lap', 'ArrowDown', 'ArrowRight', 'ArrowRight')).toEqual(lapTwo);
    expect(await tooltip('Gap to the leader', 'ArrowDown', 'ArrowRight')).toEqual(lapTwo);
    expect(await tooltip('Tyre stints and stops', 'ArrowDown')).toEqual([
      'Ann Ash',
      'Soft, laps 1–2 (2 laps)',
      'Then 21.5 s in the pit lane',
    ]);
  });

  test('a list keeps the keyboard as it changes the page, and Back undoes the change', async () => {
    const { page, turn, texts } = await openRace();
    await page.focus('#race');
    await turn(() => page.keyboard.press('ArrowDown'));
    expect(await texts('h1')).toEqual(['Beta Grand Prix']);
    expect(await page.evaluate(() => document.activeElement?.id)).toBe('race');
    await turn(() => page.goBack());
    expect(await texts('h1')).toEqual(['Alpha Grand Prix']);
  });

  test('shows a driver named like markup as text, under the pointer too', async () => {
    const { page, rows, texts, card } = await openRace();
    expect((await rows('Result'))[0]).toContain(`1 | ${HOSTILE_NAME} | ${HOSTILE_TEAM}`);
    await page.hover(`${card('Positions lap by lap')} .group-0 circle`);
    expect((await texts('.tip div')).slice(0, 2)).toEqual([`${HOSTILE_NAME}, ${HOSTILE_TEAM}`, 'Lap 4: P1']);
    expect(await page.$$('b, img, [style*="url(" i]')).toEqual([]);
  });

  test('tells teammates apart, and shows a black team in the dark theme', async () => {
    const { page, card } = await openRace();
    const lines = () =>
      page.$$eval(`${card('Positions lap by lap')} [aria-label=line] :is(.group-1, .group-2) path`, (paths) =>
        paths
          .map((path) => getComputedStyle(path))
          .map(({ stroke, strokeDasharray }) => ({ stroke, strokeDasharray })),
      );
    const [second, first] = await lines();
    expect([first.stroke, second.stroke]).toEqual(['rgb(0, 0, 0)', 'rgb(0, 0, 0)']);
    expect(second.strokeDasharray).not.toBe(first.strokeDasharray);

    await page.click('#theme');
    expect(await page.$eval('.card', (each) => getComputedStyle(each).backgroundColor)).toBe(
      'rgb(26, 29, 35)',
    );
    // On that background a grey has a contrast of 3 to 1 from about this level.
    expect(Number((await lines())[0].stroke.match(/\d+/))).toBeGreaterThan(104);
  });

  test('says what a season or a race lacks', async () => {
    const { choose, visit, texts } = await open(html);
    await choose('season', '2033');
    expect(await texts('.notice')).toEqual([expect.stringContaining('no race results')]);
    await visit('Race');
    expect(await texts('h2')).toEqual(['Positions lap by lap', 'Gap to the leader', 'Cars']);
    await choose('season', '2032');
    expect(await texts('.notice, h2')).toEqual([expect.stringContaining('no timed laps'), 'Result']);
  });

  test("labels the sample, credits the rest, and charts a person's own dataset", async () => {
    const { visit, texts, tooltip } = await open(html);
    const footer = (await texts('footer p')).join('\n');
    expect(footer).toContain(openf1.credit);
    expect(footer).not.toContain('A timekeeper');
    expect(await texts('.sample')).toEqual([]);
    await visit('Pace');
    expect(await texts('.sample')).toEqual([expect.stringContaining('Invented sample')]);
    await visit('Shop');
    expect(await tooltip('shop_gold.totals', 'ArrowDown')).toEqual(['jam', 'Total: 22']);
  });

  test('shows runs, quarantine, rejected files and lineage', async () => {
    const { visit, choose, rows, tooltip } = await open(html);
    await visit('Pipeline');
    expect(await rows('Runs')).toEqual([expect.stringContaining('Succeeded')]);
    expect(await rows('Quarantine')).toEqual([expect.stringMatching(/777.* \| 1$/)]);
    expect(await rows('Rejected files')).toEqual([expect.stringContaining('stints.json')]);
    await choose('dataset', 'shop');
    expect(await rows('Quality scores')).toContainEqual(
      expect.stringMatching(/^shop_gold.totals \| 3 .* 100%$/),
    );
    expect(await tooltip('Lineage', ...Array(3).fill('ArrowDown'))).toEqual([
      'shop_gold.totals',
      'Gold, 3 rows',
      'Reads sales',
    ]);
  });

  test('fits a phone in every view', async () => {
    const { visit, overflows } = await openRace(PHONE);
    for (const view of ['Status', 'Season', 'Race', 'Pace', 'Shop', 'Tables', 'Pipeline']) {
      await visit(view);
      expect(await overflows(), view).toBe(false);
    }
  });

  test('its policy stops a request, and any script but its own', async () => {
    const { page, mishaps } = await open(html);
    const blocked = await page.evaluate(async () => {
      const violation = () =>
        new Promise((resolve) => {
          document.addEventListener('securitypolicyviolation', (event) => resolve(event.effectiveDirective), {
            once: true,
          });
        });
      const request = violation();
      await fetch('data:,text').catch(() => {});
      const first = await request;
      const script = violation();
      document.body.append(
        Object.assign(document.createElement('script'), { text: 'document.title = "ran"' }),
      );
      return [first, await script];
    });
    expect(blocked).toEqual(['connect-src', 'script-src-elem']);
    await expect.poll(() => mishaps.join()).toMatch(/inline script/);
    mishaps.length = 0;
  });
});

test('the report of an empty lake says how to fill it', async () => {
  const { texts } = await open(await reportHtml(folderLake(scratchFolder()), DATASETS));
  expect(await texts('nav a, code')).toEqual(['pitwall ingest DATASET PATH']);
});

test('a lake of very many races gives the latest 300, and says so', async () => {
  const keys = Array.from({ length: 302 }, (_, index) => index + 1);
  const day = (key: number) => new Date(Date.UTC(2031, 0, key)).toISOString();
  const many = testLake(openf1);
  await many.load({
    'sessions.csv': `session_key,session_name,meeting_key,meeting_name,date_start,year\n${keys.map((key) => `${key},Race,${key},Same Grand Prix,${day(key)},2031\n`).join('')}`,
    'results.csv': `session_key,driver_number,position\n${keys.map((key) => `${key},1,1\n`).join('')}`,
  });
  const { visit, texts } = await open(await reportHtml(many.lake, [many.dataset]));
  await visit('Race');
  const listed = await texts('#race option');
  expect([listed.length, listed[0]]).toEqual([300, '3. Same Grand Prix']);
  expect((await texts('.notice')).at(-1)).toContain('The lake holds 2 more');
});
