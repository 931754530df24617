import { cpSync, rmSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { ancestry } from '../../lib/iceberg/metadata.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { publishedTables } from '../../lib/state/published.ts';
import { intercepted } from '../support/faults.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { OPENING, OPENING_TOTALS, salesCsv, shop } from '../support/shop.ts';

const lake = testLake(shop);
const saved = scratchFolder();
const AFTER = { ...OPENING_TOTALS, tea: 15, oat: 7 };

const BOTH_TABLES = `
  SELECT (SELECT map(list(item), list(total)) FROM shop_gold.totals) AS gold,
    (SELECT map(list(item), list(total)) FROM (SELECT item, sum(amount) AS total FROM shop_silver.sales GROUP BY 1)) AS silver`;

/** The totals that a query sees, which both tables must agree on. */
async function seen() {
  const [{ gold, silver }] = await lake.query(BOTH_TABLES);
  const [fromGold, fromSilver] = [gold, silver].map((pairs) =>
    Object.fromEntries(pairs.map(({ key, value }) => [key, value])),
  );
  expect(fromSilver).toEqual(fromGold);
  return fromGold;
}

beforeAll(async () => {
  await lake.load(OPENING);
  writeFiles(lake.bronze, { '2020-01-02/sales.csv': salesCsv('1,tea,5', '2,oat,7', '9,tea,1') });
  cpSync(lake.folder, saved, { recursive: true });
});

/** Runs from the saved state, with `fault` in place of each write from the nth on. Says whether there was an nth. */
async function runFailingAt(
  nth: number,
  fault: (write: () => Promise<unknown>, isFirst: boolean) => Promise<unknown>,
) {
  rmSync(lake.folder, { recursive: true });
  cpSync(saved, lake.folder, { recursive: true });
  let writes = 0;
  const faulty = intercepted(lake.lake, (write) => (++writes < nth ? write() : fault(write, writes === nth)));
  await runLocally(faulty, lake.dataset).catch(() => {});
  return writes >= nth;
}

const FAULTS = {
  // Nothing is written from then on, so this is also what a crash leaves.
  'the disk fills up before it': () =>
    Promise.reject(Object.assign(new Error('ENOSPC: no space left on device'), { code: 'ENOSPC' })),
  'its reply is lost': async (write, isFirst) => {
    const result = await write();
    if (isFirst) throw new Error('socket hang up');
    return result;
  },
};

test.each(Object.entries(FAULTS))(
  'at every write of a run, if %s, tables stay whole and the next run mends all',
  async (_, fault) => {
    const outcomes = new Set();
    let nth = 1;
    for (; await runFailingAt(nth, fault); nth++) {
      const halfway = await seen();
      expect([OPENING_TOTALS, AFTER], `write ${nth}`).toContainEqual(halfway);
      outcomes.add(halfway.tea);

      const summary = await lake.run();
      expect(await seen(), `write ${nth}`).toEqual(AFTER);
      expect(summary.sources[0]).toMatchObject({ read: 9, kept: 7, superseded: 1, quarantined: 1 });
      const tables = await publishedTables(lake.lake, lake.dataset);
      expect(tables.map(({ table }) => ancestry(table.metadata).length)).toEqual([2, 2]);
    }
    expect(nth).toBeGreaterThan(40);
    expect(outcomes.size).toBe(2);
  },
);
