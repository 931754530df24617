import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { datasetNamed, readProject } from '../../lib/config/project.ts';
import { pitwall } from '../support/command.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { PYTHON } from '../support/interop.ts';
import { type TestLake, testLake } from '../support/lake.ts';

const cwd = scratchFolder();
let lake: TestLake;
let queries: { name: string; sql: string; answer: string }[];

beforeAll(async () => {
  mkdirSync(join(cwd, 'data'));
  const script = fileURLToPath(new URL('tpch.py', import.meta.url));
  queries = JSON.parse(
    execFileSync(PYTHON, [script, join(cwd, 'data')], { encoding: 'utf8', maxBuffer: 2 ** 26 }),
  );
  expect(await pitwall(['init', 'tpch', 'data'], { cwd })).toMatchObject({ status: 0 });
  for (const { name, sql } of queries) {
    // The one edit: a column of query 18 has no name.
    const named = sql.replace(/sum\(l_quantity\)(?=\s+FROM\s+customer)/, '$& AS quantity');
    writeFiles(cwd, { [`tpch/models/gold/${name}.sql`]: named });
  }
  const { status, stdout, stderr } = await pitwall(['ingest', 'tpch', 'data', '--json'], { cwd });
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout)[0].failedChecks).toEqual([]);
  lake = testLake(datasetNamed(await readProject(cwd), 'tpch'), join(cwd, 'lake'));
});

test.each(Array.from({ length: 22 }, (_, index) => index + 1))(
  'query %i gives its published answer',
  async (number) => {
    const { name, answer } = queries[number - 1];
    const rows = (await lake.query(`SELECT CAST(COLUMNS(*) AS VARCHAR) FROM tpch_gold.${name}`)).map(
      Object.values,
    );
    const published = answer
      .replace(/\n$/, '')
      .split('\n')
      .slice(1)
      .map((line) => line.split('|'));

    // A decimal must agree in every digit. The last digits of a double depend on the order of summing.
    const columns = Object.values(lake.dataset.models.find((model) => model.name === name).columns);
    const spelled = (text: string, at: number) => {
      if (columns[at].type === 'double') return Number(text).toPrecision(11);
      return columns[at].type.startsWith('decimal') ? text.replace(/\.0*$|(\.\d*[1-9])0+$/, '$1') : text;
    };
    const sorted = (all: string[][]) => all.map((row) => row.map(spelled).join('|')).sort();
    expect(sorted(rows)).toEqual(sorted(published));
  },
);
