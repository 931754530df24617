import { readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { PHONE, useBrowser } from '../report/browser.ts';
import { moduleOf, project } from '../support/project.ts';

const open = useBrowser();

const definitionWith = (sql: string) => ({
  sources: {
    t: { files: '**/t*.csv', key: ['id'], freshness: '1h', columns: { id: 'int', rate: 'double' } },
  },
  tables: {
    rates: {
      sql,
      checks: [
        { name: 'is small', failsWhen: 'rate > 0.0001' },
        { name: 'is positive', level: 'critical', failsWhen: 'rate < 0' },
      ],
    },
  },
  analyses: {
    rates: { sql: 'SELECT rate FROM d_gold.rates LIMIT 1' },
    none: { sql: 'FROM d_gold.rates WHERE false' },
  },
});

let html: string;
beforeAll(async () => {
  const rows = Array.from({ length: 30 }, (_, id) => `${id},0.000245\n`).join('');
  const files = {
    'lake/bronze/d/t1.csv': `id,rate\n${rows},1\n,2\n`,
    'lake/bronze/d/t2.csv': 'no,such\n1,2\n',
    'lake/bronze/d/other.csv': 'a\n1\n',
  };
  const { cwd, attempt, write, run } = project(files, definitionWith('SELECT id, rate FROM staged_t'));
  utimesSync(join(cwd, 'lake/bronze/d/t1.csv'), 1e9, 1e9);
  expect((await attempt('run')).status).toBe(3);
  write({ 'd.ts': moduleOf(definitionWith('SELECT id, -rate AS rate FROM staged_t')) });
  expect((await attempt('run')).status).toBe(1);
  await run('report');
  html = readFileSync(join(cwd, 'report.html'), 'utf8');
});

test('opens on what is failed, late, rejected, ignored and in quarantine', async () => {
  const { texts, rows, overflows } = await open(html, PHONE);
  expect(await texts('h1')).toEqual(['Status']);
  expect(await texts('.alarm')).toEqual([
    expect.stringContaining('The last run of d failed'),
    expect.stringContaining('d/t is late'),
  ]);
  expect(await rows('Datasets')).toEqual([expect.stringMatching(/^d \| Failed.* \| 1 \| 1 \| 1 \| 2$/)]);
  expect(await rows('Ignored files')).toEqual(['other.csv']);
  expect(await overflows()).toBe(false);
});

test('a table says that its last run failed, and shows the SQL that made its rows', async () => {
  const { visit, texts, turn, page } = await open(html);
  for (const view of ['D', 'Tables']) {
    await visit(view);
    expect(await texts('.alarm')).toEqual([expect.stringContaining('The last run of d failed')]);
  }
  expect(await texts('pre code')).toEqual(['SELECT id, rate FROM staged_t']);
  await turn(() => page.evaluate(() => location.assign('#view=tables&table=d_gold.gone')));
  expect((await texts('.alarm')).join()).toContain('no table d_gold.gone');
});

test('a small number keeps its digits, and an analysis without rows its card', async () => {
  const { visit, rows, texts, card } = await open(html);
  await visit('D');
  expect(await rows('rates')).toEqual(['0.000245']);
  expect(await texts(`${card('none')} .note`)).toContain('It has no rows.');
});

test('the quarantine lists its rows, a critical failure looks unlike a warning on a phone, and Back returns to the place', async () => {
  const { visit, texts, card, page, turn } = await open(html, PHONE);
  await visit('Pipeline');
  expect(await texts(`${card('Quarantine')} samp`)).toEqual(
    [32, 31].map((row) => expect.stringContaining(`t1.csv, row ${row}`)),
  );
  expect(await texts(`${card('Failed checks')} .failed`)).toEqual(['30 failed']);
  expect(await texts(`${card('Failed checks')} .warned`)).not.toEqual([]);

  const link = `${card('Quality scores')} a`;
  const top = await page.$eval(link, (each) => {
    each.scrollIntoView({ block: 'center' });
    return scrollY;
  });
  await turn(() => page.click(link));
  await turn(() => page.goBack());
  expect(top).toBeGreaterThan(0);
  await expect.poll(() => page.evaluate(() => scrollY)).toBe(top);
});
