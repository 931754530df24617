import { describe, expect, onTestFinished, test, vi } from 'vitest';
import ergast from '../../lib/datasets/ergast/dataset.ts';
import flights from '../../lib/datasets/flights/dataset.ts';
import { DATASETS } from '../../lib/datasets/index.ts';
import openf1 from '../../lib/datasets/openf1/dataset.ts';
import pace from '../../lib/datasets/pace/dataset.ts';
import text from '../../lib/datasets/text/dataset.ts';
import { differencesIn } from '../../lib/define/portability/review.ts';
import { warningsOfAnalyses, warningsOfModels } from '../../lib/define/portability/warnings.ts';
import { analysesOf } from '../../lib/observe/analyses.ts';
import { readProject } from '../../lib/stacks/read-project.ts';
import { OPS_TABLES } from '../../lib/state/ops-tables.ts';
import { pitwallHere } from '../cli/in-process.ts';
import { SHAPE, SHARED, UNSHARED } from '../support/common-sql.ts';
import { scratchFolder } from '../support/files.ts';

describe('the built-in SQL is the same on both engines', () => {
  test.for([openf1, ergast, flights, pace, text])('the models and checks of $name', async (definition) => {
    expect(await warningsOfModels(definition, undefined, [])).toEqual([]);
  });

  test('the analyses', async () => {
    const lake = [...DATASETS.flatMap(({ models }) => models), ...OPS_TABLES];
    expect(await warningsOfAnalyses(analysesOf(DATASETS), lake, [])).toEqual([]);
  });
});

const differencesOf = (selects: readonly string[]) =>
  differencesIn(
    selects.map((sql) => ({ sql })),
    new Map([
      ['t', SHAPE],
      ['gold.t', SHAPE],
    ]),
  );

test('SQL that gives the same values on Trino is not warned of, and SQL that does not is', async () => {
  const selects = [...SHARED, ...UNSHARED];
  const differences = await differencesOf(selects);
  expect(selects.filter((_, at) => differences[at].length > 0)).toEqual(UNSHARED);
});

test.each([
  ['SELECT 1,\n  avg(price) FROM t', 1, 'Write sum(x) / count(x)'],
  [`-- ${'é'.repeat(40)}\nSELECT\n  ts::DATE\nFROM t`, 2, 'Write CAST(x AS type)'],
  ['WITH a AS (SELECT price * 2 AS p FROM t)\nSELECT avg(p) FROM (SELECT * FROM a)', 1, 'avg() of a decimal'],
  ['SELECT id FROM t\nQUALIFY rank() OVER (ORDER BY id) = 1', 1, 'no QUALIFY'],
  ['SELECT upper(jaro_similarity(s, u)) || s FROM t', 0, 'jaro_similarity() is not known'],
  ['SELECT i FROM gold.t FOR VERSION\nAS OF 7\nWHERE d > s', 2, 'does not mix date and text'],
  ['SELECT * FROM t MATCH_RECOGNIZE (PATTERN (a))', 0, 'cannot be checked'],
])('%j gets one warning, at its line', async (sql, line, words) => {
  expect(await differencesOf([sql])).toEqual([[{ line, problem: expect.stringContaining(words) }]]);
});

describe('warnings come where Athena may run the SQL', () => {
  const MODULE = `export default {
    name: 'shop',
    sqlFolder: 'models',
    sources: { sales: { columns: { id: 'int', price: 'decimal(9,2)' } } },
    tables: { sales: { columns: { half: 'int' }, checks: [{ name: 'odd', failsWhen: 'id // 2 = 9' }] } },
    analyses: {
      mean: { sql: \`
        SELECT avg(price) AS mean FROM shop_gold.sales\` },
      middle: { sql: 'SELECT median(price) /* engines may differ */ AS middle FROM shop_gold.sales' },
      total: { sql: 'SELECT sum(price) / 2 AS half FROM shop_gold.sales' },
    },
  }`;
  const project = (engine = 'duckdb') =>
    scratchFolder({
      'shop.ts': MODULE,
      'models/gold/sales.sql': 'SELECT id, price,\n  id / 2 AS half\nFROM staged_sales',
      'pitwall.config.json': JSON.stringify({ modules: ['shop.ts'], datasets: { shop: { engine } } }),
      'sales.csv': 'id,price\n1,2.50\n',
    });
  const placesIn = (text: string) =>
    Array.from(text.matchAll(/^warning: .*?\((?:\S*\/)?(\S+)\):/gm), ([, place]) => place);
  const placesOf = async (cwd: string, ...args: string[]) =>
    placesIn((await pitwallHere(args, { cwd })).stderr);
  const ALL = ['sales.sql:2', 'shop.ts:5', 'shop.ts:8'];

  test('on DuckDB a run is silent, and an analysis is warned of when it is shown', async () => {
    const cwd = project();
    expect(await pitwallHere(['ingest', 'shop', 'sales.csv'], { cwd })).toMatchObject({
      status: 0,
      stderr: expect.not.stringContaining('warning'),
    });
    expect(await placesOf(cwd, 'show', 'total')).toEqual([]);
    expect(await placesOf(cwd, 'show', 'middle')).toEqual([]);
    expect(await pitwallHere(['show', 'mean', '--format', 'csv'], { cwd })).toEqual({
      status: 0,
      stdout: 'mean\n2.5\n',
      stderr: `warning: The analysis mean (shop.ts:8): avg() of a decimal is rounded to its scale on Athena. Write sum(x) / count(x).
    SELECT avg(price) AS mean FROM shop_gold.sales\n`,
    });
  });

  test('the setting or the flag brings in the models and checks', async () => {
    expect(await placesOf(project('athena'), 'ingest', 'shop', 'sales.csv')).toEqual(ALL);
    expect(await placesOf(project(), 'run', '--engine', 'athena')).toEqual(ALL);
    expect(await placesOf(project('athena'), 'run', '--engine', 'duckdb')).toEqual([]);
  });

  test.each([
    ['duckdb', ['shop.ts:8']],
    ['athena', ALL],
  ])('a deployment with the engine %s warns of %j', async (engine, places) => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    await readProject(project(engine));
    expect(placesIn(warn.mock.calls.join('\n'))).toEqual(places);
  });
});
