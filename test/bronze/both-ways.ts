import { join } from 'node:path';
import { expect } from 'vitest';
import { DIRECT_SIZES, type DirectSizes } from '../../lib/bronze/direct/open.ts';
import { compile } from '../../lib/define/compile.ts';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { plan } from '../../lib/pipeline/steps/plan.ts';
import { stage, stagingResult } from '../../lib/pipeline/steps/stage.ts';
import { selectStaged } from '../../lib/sources/staged-rows.ts';
import { bronzeFolder, folderLake } from '../../lib/state/lake.ts';
import { acquireLease } from '../../lib/state/lease.ts';
import { inOrderOfPrecedence } from '../../lib/state/ledger-file.ts';
import { newRun } from '../../lib/state/run.ts';
import { type Files, scratchFolder, writeFiles } from '../support/files.ts';

export const COLUMNS = {
  name: 'string',
  id: 'long',
  count: 'int',
  weight: 'double',
  price: 'decimal(9,2)',
  paid: 'boolean',
  day: 'date',
  sent: 'timestamp',
  note: 'string',
};

/** One source with a column of each type, a batch column and a rule. */
export const parcels = (options = {}) =>
  compile({
    name: 'post',
    batchColumn: 'year',
    sources: {
      parcels: {
        columns: COLUMNS,
        derived: { year: 'year(day)' },
        key: ['id'],
        invalid: { 'count is 13': 'count = 13' },
        ...options,
      },
    },
  });

/** All that staging says of each file. Many rows are given as their count and a sum of their hashes. */
async function staged(files: Files, dataset, sizes: DirectSizes) {
  const folder = scratchFolder();
  writeFiles(join(folder, bronzeFolder(dataset.name)), files);
  const lake = folderLake(folder);
  const context = { lake, dataset, run: newRun() };
  await acquireLease(context);
  const { stagingTasks } = await plan(context);
  for (let task = 0; task < stagingTasks; task++) await stage(context, task, sizes);
  const results = await stagingResult.readAll(context, stagingTasks);
  const entries = results.flatMap((each) => each.files);

  const select = await selectStaged(
    lake.store,
    dataset.sources[0],
    inOrderOfPrecedence(entries, dataset.sources),
  );
  // A Parquet dictionary that DuckDB writes has one entry for both zeros, so the sign of a zero is left aside.
  const line = 'CAST(row(*COLUMNS(* EXCLUDE (_file, _file_time, _precedence))) AS VARCHAR)';
  const found = await withSession((session) =>
    session.rows(`
      SELECT _path, min(line, 40) AS first, max(line) AS last, count(*) AS count, sum(hash(line)) AS hash
      FROM (SELECT _path, replace(${line}, ' -0.0,', ' 0.0,') AS line FROM (${select}))
      GROUP BY _path`),
  );
  const distinct = (values) => [...new Set(values)].sort();
  const outcomes = entries.map(({ path, hash, rejected, warnings = [], staged }) => [
    path,
    {
      ...{ hash, rejected, rows: found.find(({ _path }) => _path === path) },
      warnings: warnings.map((each) => JSON.stringify(each)).sort(),
      batches: distinct(staged.flatMap(({ batches, links }) => [...batches, ...links])),
      count: staged.reduce((count, { rows }) => count + rows, 0),
    },
  ]);
  const wayOf = ([first]) =>
    first?.copy ? 'copied' : /\.\d+\.parquet$/.test(first?.part) ? 'direct' : 'tolerant';
  return {
    outcomes: Object.fromEntries(outcomes),
    unread: distinct(results.flatMap(({ unreadFields }) => unreadFields)),
    ways: Object.fromEntries(entries.map(({ path, staged }) => [path, wayOf(staged)])),
    parts: Object.fromEntries(entries.map(({ path, staged }) => [path, staged.length])),
  };
}

/** Stages the files with and without DuckDB's own readers, and expects the same of each. Tells which way each went. */
export async function expectSameBothWays(
  files: Files,
  sizes: Partial<DirectSizes> = {},
  dataset = parcels(),
) {
  const tolerant = await staged(files, dataset, { ...DIRECT_SIZES, minBytes: Number.POSITIVE_INFINITY });
  const direct = await staged(files, dataset, { ...DIRECT_SIZES, ...sizes });
  for (const [path, content] of Object.entries(files)) {
    const shown = typeof content === 'string' ? JSON.stringify(content.slice(-1500)) : '';
    expect.soft(direct.outcomes[path], `${path} ${shown}`).toEqual(tolerant.outcomes[path]);
  }
  expect(direct.unread).toEqual(tolerant.unread);
  return direct;
}
