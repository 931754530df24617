import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import type { Lake } from '../../lib/iceberg/table.ts';
import { queryLocally } from '../../lib/operations/query.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { visibleTables } from '../../lib/state/published.ts';
import { daysCsv, salesCsv, shop } from './shop.ts';

const ROWS = 600;
/** Few rows, with a column that nobody reads and nothing can shrink, so that each file is over 2 MB. */
const SELECT = `
  SELECT 1 AS day_id, 'item ' || n AS item, 1 AS amount, string_agg(sha256(n || '/' || part), '') AS padding
  FROM range(${ROWS}) AS items (n), range(128) AS parts (part) GROUP BY n`;

const exported = (format: string) =>
  withSession(async (session) => {
    const path = session.scratchPath();
    await session.run(`COPY (${SELECT}) TO '${path}' (FORMAT ${format})`);
    return readFileSync(path);
  });

const CONTENTS: Record<string, () => Promise<Buffer>> = {
  'small.csv': async () => Buffer.from(salesCsv(...Array.from({ length: ROWS }, (_, n) => `1,item ${n},1`))),
  'large.csv': () => exported('csv'),
  'large.csv.gz': async () => gzipSync(await exported('csv')),
  'large.json': () => exported('json, ARRAY true'),
  'large.parquet': () => exported('parquet'),
  'utf16.csv': async () => Buffer.from(`\ufeff${await exported('csv')}`, 'utf16le'),
};

/** The lake, in which a key is removed just before its nth read begins, or just after that has ended. */
function removing(lake: Lake, key: string, moment: number) {
  let moments = 0;
  const pass = async (read: string) => read === key && moments++ === moment && lake.store.remove(key);
  const around =
    (read) =>
    async (what, ...rest) => {
      await pass(what.key ?? what);
      return read(what, ...rest).finally(() => pass(what.key ?? what));
    };
  const reads = ['read', 'readRange', 'download', 'localPath'].map((name) => [
    name,
    around(lake.store[name]),
  ]);
  return {
    ...lake,
    store: { ...lake.store, ...Object.fromEntries(reads) },
    hasRemoved: () => moments > moment,
  };
}

export function removalTests(newLake: () => Lake | Promise<Lake>) {
  test.each(Object.keys(CONTENTS))(
    '%s, removed at any moment of a run, is loaded whole or not at all, and the other files are loaded',
    async (name) => {
      const [lake, content] = [await newLake(), await CONTENTS[name]()];
      const key = `bronze/shop/sales/${name}`;
      await lake.store.write('bronze/shop/days.csv', daysCsv('1,2001'));
      const counts = new Set();
      for (let moment = 0, isOver = false; !isOver; moment++) {
        await lake.store.write(key, content);
        await lake.store.write('bronze/shop/sales/other.csv', salesCsv(`1,tea,${moment}`));
        const faulty = removing(lake, key, moment);
        const [summary] = await runLocally(faulty, shop);
        isOver = !faulty.hasRemoved();

        expect(summary.error).toBeUndefined();
        expect(summary.files.rejected).toEqual([]);
        const sql = `SELECT count_if(item <> 'tea'), max(amount) FILTER (item = 'tea') FROM shop_silver.sales`;
        const [[count, tea]] = (await queryLocally(lake, await visibleTables(lake, [shop]), sql)).rows;
        expect(tea).toBe(moment);
        counts.add(Number(count));
      }
      expect(counts).toEqual(new Set([0, ROWS]));
    },
  );

  test('a file that was replaced, and is removed before the run reads it, takes its earlier rows along', async () => {
    const [lake, key] = [await newLake(), 'bronze/shop/sales/large.csv'];
    await lake.store.write('bronze/shop/days.csv', daysCsv('1,2001'));
    await lake.store.write('bronze/shop/sales/other.csv', await CONTENTS['small.csv']());
    await lake.store.write(key, salesCsv('1,jam,1'));
    await runLocally(lake, shop);
    await lake.store.write(key, await exported('csv'));

    expect(await runLocally(removing(lake, key, 0), shop)).toMatchObject([{ status: 'succeeded' }]);
    const { rows } = await queryLocally(
      lake,
      await visibleTables(lake, [shop]),
      'SELECT count(*) FROM shop_silver.sales',
    );
    expect(rows).toEqual([[ROWS]]);
  });
}
