import { beforeAll, expect, test } from 'vitest';
import { compile } from '../../lib/define/compile.ts';
import { reportHtml } from '../../lib/report/report.ts';
import { PHONE, useBrowser } from '../report/browser.ts';
import { testLake } from '../support/lake.ts';

const open = useBrowser('dataset-d');

const MARKUP = '</script><img src=x onerror=alert(1)>';
const UNBROKEN = 'W'.repeat(300);
const SQL = `SELECT id, day, upper(buyer) AS buyer, total, note AS "${MARKUP}" FROM staged_orders -- ${MARKUP}`;

// Compiled directly, since a module may not give a column such a name. Another engine may.
const dataset = compile({
  name: 'd',
  sources: {
    orders: {
      columns: { id: 'int', day: 'date', buyer: 'string', total: 'decimal(9,2)', note: 'string' },
      key: ['id'],
    },
  },
  tables: {
    orders: {
      layer: 'silver',
      description: `${MARKUP} ${UNBROKEN}`,
      key: ['id'],
      columns: {
        id: 'int',
        day: 'date',
        buyer: { type: 'string', description: MARKUP },
        total: 'decimal(9,2)',
        [MARKUP]: 'string',
      },
      checks: [{ name: MARKUP, failsWhen: 'total > 30' }],
      sql: SQL,
    },
    doubled: { publish: false, sql: 'SELECT day, buyer, 2 * total AS twice FROM orders' },
    daily: {
      columns: { day: 'date', buyer: 'string', revenue: 'decimal(18,2)' },
      key: ['day', 'buyer'],
      sql: 'SELECT day, buyer, sum(twice) / 2 AS revenue FROM doubled GROUP BY ALL',
    },
  },
  analyses: {
    revenue: {
      description: 'Revenue',
      sql: 'FROM d_gold.daily ORDER BY buyer, day',
      chart: { type: 'line', x: 'day', y: 'revenue', series: 'buyer', axis: MARKUP },
    },
    buyers: {
      description: 'Buyers',
      sql: 'SELECT count(*) AS days, buyer, sum(revenue) AS spent FROM d_gold.daily GROUP BY ALL ORDER BY spent DESC',
      chart: { type: 'bar', x: 'buyer', y: 'spent' },
    },
  },
});

let html: string;

beforeAll(async () => {
  const lake = testLake(dataset);
  const rows = [
    `1,2024-01-01,ann,10.00,${MARKUP}`,
    `2,2024-01-02,ann,20.50,${MARKUP}`,
    `3,2024-01-01,${MARKUP},5.00,${UNBROKEN}`,
    `4,2024-01-03,${MARKUP},40.00,`,
  ];
  await lake.load({ 'orders.csv': ['id,day,buyer,total,note', ...rows, ''].join('\n') });
  html = await reportHtml(lake.lake, [lake.dataset]);
});

async function openTables(viewport?: typeof PHONE) {
  const report = await open(html, viewport);
  await report.visit('Tables');
  return report;
}

test("shows a silver table's description, size, freshness, columns, checks, rows and SQL, with markup as text", async () => {
  const { page, texts, rows } = await openTables();
  expect(await texts('h1, .title p')).toEqual(['d_silver.orders', `${MARKUP} ${UNBROKEN}`]);
  expect((await texts('.headlines > div')).join('\n')).toMatch(
    /^Rows45 columns.*\nLast changed.* before this report\n/,
  );
  const columns = await rows('Columns');
  expect(columns[0]).toBe('id int key | 0% | 1 to 4 |  | orders id');
  expect(columns[2]).toContain(`buyer string${MARKUP} | 0%`);
  expect(columns[3]).toContain('total decimal(9,2) | 0% | 5.00 to 40.00');
  expect(columns[4]).toMatch(
    /^<\/script>.* string \| 25% \| .* \| 2 values, 50% “<\/script>.*” \| orders note$/,
  );
  expect(await page.$eval('.distribution', (each) => each.ariaLabel)).toBe('1: 25%; 2: 25%; 3: 25%; 4: 25%');
  expect((await rows('Checks'))[0]).toBe(
    `${MARKUP}Fails on: total > 30Such as: id=4, total=40.00 | Warning | 1 warned`,
  );
  expect((await rows('Rows'))[3]).toBe(`4 | 2024-01-03 | ${MARKUP.toUpperCase()} | 40.00 | NULL`);
  expect(await texts('pre')).toEqual([SQL]);
  expect(await page.$$('img, main script')).toEqual([]);
});

test('follows a column through an unpublished step to the table that it comes from', async () => {
  const { page, turn, texts, rows } = await openTables();
  await turn(() => page.click('.index a::-p-text(daily)'));
  expect((await rows('Columns'))[2]).toMatch(/^revenue .* \| orders total$/);
  expect(await texts('summary')).toEqual(['doubled']);
  await turn(() => page.click('.columns a'));
  expect(await texts('h1')).toEqual(['d_silver.orders']);
});

test('draws the charts that analyses declare', async () => {
  const { page, tooltip, texts } = await open(html);
  expect(await texts('.legend li')).toEqual([MARKUP.toUpperCase(), 'ANN']);
  expect(await tooltip('Revenue', 'ArrowDown', 'End')).toEqual(['2024-01-02', 'Buyer: ANN', 'Revenue: 20.5']);
  expect(await tooltip('Buyers', 'ArrowDown')).toEqual(['ANN', 'Days: 2', 'Spent: 30.5']);
  expect(await page.$$('img')).toEqual([]);
});

test.each([PHONE, { width: 900, height: 900 }, { width: 1280, height: 900 }])(
  'fits a width of $width, even with a word that is wider',
  async (viewport) => {
    const { overflows, visit } = await openTables(viewport);
    expect(await overflows()).toBe(false);
    await visit('D');
    expect(await overflows()).toBe(false);
  },
);

test('on a phone a list takes the place of the index', async () => {
  const { choose, texts } = await openTables(PHONE);
  await choose('table', 'd_gold.daily');
  expect(await texts('h1')).toEqual(['d_gold.daily']);
});
