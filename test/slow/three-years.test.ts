import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { sum } from '../../lib/collections.ts';
import { finishErasure, recordErasure } from '../../lib/operations/erase/erase.ts';
import { maintain } from '../../lib/operations/maintain.ts';
import { findRun } from '../../lib/operations/past-runs.ts';
import { rollBack } from '../../lib/operations/rollback.ts';
import { runLocally } from '../../lib/pipeline/local-runner.ts';
import { walk } from '../../lib/storage/walk.ts';
import { writeFiles } from '../support/files.ts';
import { testLake } from '../support/lake.ts';
import { loadOwn } from '../support/own-dataset.ts';

const DAY = 86_400_000;
const WEEKS = 156;

const definitionOf = (factor: number) => ({
  sources: {
    t: {
      key: ['id'],
      whenFileIsRemoved: 'keep',
      columns: { id: 'int', who: 'string', n: 'int' },
      derived: { scaled: `${factor} * n` },
    },
  },
  tables: { totals: { mayShrink: true, sql: 'SELECT who, sum(scaled) AS total FROM staged_t GROUP BY who' } },
});

afterEach(() => vi.useRealTimers());

test('three years of daily files that expire after 30 days leave the rows of a plain replay, in a state that grows only with them', async () => {
  let seed = 7;
  function random(below: number) {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed % below;
  }
  const start = Date.now();
  const dayOf = (day: number) => new Date(start + day * DAY).toISOString().slice(0, 10);
  const delivered: { id: number; who: string; n: number }[] = [];
  const erased = new Set<string>();
  const sizes: { state: number; logs: number }[] = [];
  let factor = 1;
  let lake = testLake(await loadOwn(definitionOf(factor)));

  for (let week = 1; week <= WEEKS; week++) {
    vi.useFakeTimers({ toFake: ['Date'], now: start + 7 * week * DAY, shouldAdvanceTime: true });
    for (let day = 7 * week - 7; day < 7 * week; day++) {
      // A row keeps its owner, and may be corrected for years.
      const rows = [day, random(day + 1)].map((id) => ({ id, who: `person-${id % 40}.`, n: random(100) }));
      delivered.push(...rows);
      writeFiles(lake.bronze, {
        [`${dayOf(day)}/t.csv`]: `id,who,n\n${rows.map((row) => `${Object.values(row)}\n`).join('')}`,
      });
      rmSync(join(lake.bronze, dayOf(day - 30)), { recursive: true, force: true });
    }
    if (week % 45 === 0) lake = testLake(await loadOwn(definitionOf(++factor)), lake.folder);
    const { runId } = await lake.run();

    if (week % 35 === 0) {
      await lake.load({ [`${dayOf(7 * week - 1)}/t_wrong.csv`]: 'id,who,n\n1,nobody,1\n' });
      await rollBack(lake.lake, lake.dataset, await findRun(lake.lake, [lake.dataset], runId));
    }
    if (week % 50 === 20) {
      const who = `person-${random(40)}.`;
      erased.add(who);
      const eraser = {
        lake: lake.lake,
        datasets: [lake.dataset],
        run: (dataset, options) => runLocally(lake.lake, dataset, options),
      };
      await recordErasure(eraser, lake.dataset, { values: [['who', who]], globs: [] });
      await finishErasure(eraser, lake.dataset);
    }
    await maintain(lake.lake, [lake.dataset], { logRetentionDays: 30 });

    if (week % 13 > 0) continue;
    const totals = new Map<string, number>();
    for (const { who, n } of new Map(delivered.map((row) => [row.id, row])).values())
      if (!erased.has(who)) totals.set(who, (totals.get(who) ?? 0) + factor * n);
    expect(new Map((await lake.contents())['d_gold.totals']), `week ${week}`).toEqual(totals);
    const bytesIn = (folder: string) => sum(walk(join(lake.folder, folder)), ({ size }) => size);
    sizes.push({ state: bytesIn('state'), logs: bytesIn('gold/pitwall_ops') + bytesIn('lineage') });
  }

  const [first, , third] = [0, 4, 8].map((from) => sizes.slice(from, from + 4));
  const most = (year: typeof sizes, part: 'state' | 'logs') => Math.max(...year.map((each) => each[part]));
  expect(most(third, 'state') / most(first, 'state')).toBeLessThan(3.5);
  expect(most(third, 'logs') / most(first, 'logs')).toBeLessThan(1.5);
});
