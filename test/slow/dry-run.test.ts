import { readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dryRun } from '../../lib/pipeline/dry-run.ts';
import { writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { daysCsv, salesCsv, salesModel, shop, totalsModel } from '../support/shop.ts';

/** Every file's bytes and time, and every folder's time, which a file that came and went would move. */
const everythingIn = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((path) => {
    const stats = statSync(join(folder, path));
    return [path, stats.mtimeMs, stats.isFile() && readFileSync(join(folder, path), 'base64')];
  });

const KEYS = { 'shop_silver.sales': (row) => `${row[1]} ${row[2]}`, 'shop_gold.totals': (row) => row[0] };

/** The counts, worked out here from the rows of the real tables. */
function countsBetween(before, after) {
  return Object.keys(after).map((name) => {
    const [was, is] = [before, after].map(
      (tables) => new Map((tables[name] ?? []).map((row) => [KEYS[name](row), row])),
    );
    return {
      name,
      rowsAdded: [...is.keys()].filter((key) => !was.has(key)).length,
      rowsChanged: [...is].filter(([key, row]) => was.has(key) && !isDeepStrictEqual(was.get(key), row))
        .length,
      rowsRemoved: [...was.keys()].filter((key) => !is.has(key)).length,
    };
  });
}

// A negative amount is quarantined, 1000 fails a critical check, and day 9 is in no calendar.
const sale = fc.tuple(
  fc.constantFrom(1, 2, 3, 1, 2, 3, 9),
  fc.constantFrom('tea', 'jam', 'egg'),
  fc.constantFrom(1, 2, 3, 4, 5, 6, 7, 8, 9, -1, 1000),
);
const step = fc.record({
  file: fc.constantFrom('2020-01-01', '2020-01-02', '2020-01-03'),
  sales: fc.option(fc.array(sale, { minLength: 1, maxLength: 6 }), { freq: 6 }),
  factor: fc.constantFrom(1, 1, 1, 2),
});

test('a dry run leaves every byte as it was, and foretells the outcome and the counts of the real run', async () => {
  const seen = new Set<string>();
  const property = fc.asyncProperty(fc.array(step, { minLength: 6, maxLength: 6 }), async (steps) => {
    const { folder, bronze } = testLake(shop);
    writeFiles(bronze, { 'days.csv': daysCsv('1,2001', '2,2002', '3,2002') });
    for (const { file, sales, factor } of steps) {
      const sql = `SELECT year, day_id, item, amount * ${factor} AS amount FROM staged_sales`;
      const lake = testLake({ ...shop, models: [{ ...salesModel, sql }, totalsModel] }, folder);
      if (sales) writeFiles(bronze, { [`${file}/sales.csv`]: salesCsv(...sales.map(String)) });
      else rmSync(join(bronze, file), { recursive: true, force: true });
      const options = { limits: { maxShrinkPercent: 90, maxInvalidPercent: 90 } };

      const [bytes, before] = [everythingIn(folder), await lake.contents()];
      const [dry] = await dryRun(lake.lake, lake.dataset, options);
      expect(everythingIn(folder)).toEqual(bytes);

      const real = await lake.attempt(options);
      expect([dry.status, dry.sources, dry.files.parsed]).toEqual([
        real.status,
        real.sources,
        real.files.parsed,
      ]);
      const counts = countsBetween(before, await lake.contents());
      expect(dry.tables).toMatchObject(counts);
      seen.add(real.status);
      for (const [name, count] of counts.flatMap(Object.entries)) if (count > 0) seen.add(name);
    }
  });
  await fc.assert(property, { seed: 15, numRuns: 5, endOnFailure: true });
  expect([...seen].sort()).toEqual(['failed', 'rowsAdded', 'rowsChanged', 'rowsRemoved', 'succeeded']);
});
