import { beforeAll, expect, test } from 'vitest';
import { bindParameters } from '../../../lib/define/analysis.ts';
import type { Dataset } from '../../../lib/define/dataset.ts';
import { qualifiedName } from '../../../lib/define/model.ts';
import type { QueryResult } from '../../../lib/engines/duckdb/query.ts';
import { analysesOf } from '../../../lib/observe/analyses.ts';
import type { RunSummary } from '../../../lib/observe/run-summary.ts';
import { identifiers } from '../../../lib/sql.ts';
import { OPS_TABLES } from '../../../lib/state/ops-tables.ts';
import type { Files } from '../../support/files.ts';
import { type TestLake, testLake } from '../../support/lake.ts';
import { type Cloud, type CloudLake, cloudLake } from './cloud.ts';

export interface Load {
  readonly dataset: Dataset;
  readonly files: () => Promise<Files>;
}

/** Parameters without which an analysis has nothing to say of a small lake. */
const LOOSER = { min_races: '1' };

const unordered = ({ columns, rows }: QueryResult) => ({
  columns,
  rows: rows.map((row) => JSON.stringify(row)).sort(),
});

const figuresOf = ({ tables }: RunSummary) =>
  tables.map(({ name, rows, rowsComputed, qualityScore }) => ({ name, rows, rowsComputed, qualityScore }));

/** Loads the files into a folder with DuckDB and into the cloud with Athena, and compares all that results. */
export function testSameRows(cloud: () => Cloud, stage: string, loads: readonly Load[]) {
  const datasets = loads.map(({ dataset }) => dataset);
  let aws: CloudLake;

  beforeAll(async () => {
    aws = await cloudLake(cloud(), datasets, stage);
  });

  for (const { dataset, files } of loads) {
    let local: TestLake;

    test(`${dataset.name}: Athena runs every model and check, with DuckDB's findings`, async () => {
      const bronze = await files();
      local = testLake(dataset);
      const duckdb = await local.load(bronze);
      const athena = await aws.run(dataset, { engine: 'athena' }, bronze);

      expect(athena.error).toBeUndefined();
      expect(athena.failedChecks).toEqual(duckdb.failedChecks);
      expect(figuresOf(athena)).toEqual(figuresOf(duckdb));
      expect(athena.sources).toEqual(duckdb.sources);
      const filled = aws.statements().map((sql) => /^INSERT INTO "\w+"."(\w+)_\w+"/.exec(sql)?.[1]);
      const relations = [...dataset.intermediates, ...dataset.models].map(({ name }) => name);
      expect(filled).toEqual(expect.arrayContaining(relations));
      expect(await aws.staging()).toEqual([]);
    });

    test.for(dataset.models)(`${dataset.name}: $name has DuckDB's rows`, async (model) => {
      const select = `SELECT ${identifiers(Object.keys(model.columns))} FROM ${qualifiedName(model)}`;
      const expected = await local.query(`${select} ORDER BY ALL`);
      const { rows } = await aws.askDuckDb(`${select} ORDER BY ALL`);
      expect(expected).not.toEqual([]);
      expect(rows).toEqual(expected.map(Object.values));
    });

    test(`${dataset.name}: going over to DuckDB and recomputing everything changes no table`, async () => {
      const { error, tables } = await aws.run(dataset, { engine: 'duckdb', fullRefresh: true });
      expect(error).toBeUndefined();
      expect(tables.filter((table) => table.changed)).toEqual([]);
      expect(tables).toHaveLength(dataset.models.length);
    });
  }

  test.for(OPS_TABLES)('Trino reads $name, which DuckDB wrote, as DuckDB does', async (table) => {
    const select = `SELECT * FROM ${qualifiedName(table)}`;
    expect(unordered(await aws.askAthena(select))).toEqual(unordered(await aws.askDuckDb(select)));
  });

  test.for(analysesOf(datasets))("the analysis $name gives DuckDB's rows, in its order", async (analysis) => {
    const typed = Object.entries(LOOSER).filter(([name]) => name in analysis.parameters);
    const sql = bindParameters(analysis, new Map(typed));
    const expected = await aws.askDuckDb(sql);
    expect(await aws.askAthena(sql)).toEqual(expected);
    expect(expected.rows).not.toEqual([]);
  });
}
