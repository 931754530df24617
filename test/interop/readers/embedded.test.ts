import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { pace } from '../../../lib/datasets/index.ts';
import { AFTER_REBUILD, ODD_DOUBLES, oddDoubles, rebuiltTable } from '../../support/bare-table.ts';
import { EXACT_ROWS, exactLake, FILTERS } from '../../support/exact-values.ts';
import { scratchFolder } from '../../support/files.ts';
import { testLake } from '../../support/lake.ts';
import { afterEachDelivery, amountsOf, inOrder, ordersDefinition } from '../../support/orders.ts';
import { loadOwn } from '../../support/own-dataset.ts';
import { evolvedLake, inAnyOrder, tablesOf } from './evolved-lake.ts';
import { startPython } from './program.ts';

const { ask: scan, stop } = startPython('embedded.py');
afterAll(stop);

let season: Awaited<ReturnType<typeof evolvedLake>>;
let tables: Awaited<ReturnType<typeof tablesOf>>;
let exact: Awaited<ReturnType<typeof exactLake>>;
let doubles: string;
beforeAll(async () => {
  season = await evolvedLake();
  tables = await tablesOf(season.lake);
  exact = await exactLake();
  doubles = (await oddDoubles()).folder;
});

const ENGINES = ['DuckDB', 'Polars', 'DataFusion'];

describe.each(ENGINES)('%s', (engine) => {
  it('reads every table with the rows that a query gives', async () => {
    expect(tables.length).toBeGreaterThan(season.lake.dataset.models.length);
    for (const { name, layer, rows } of tables) {
      const folder = `${season.lake.folder}/${layer}/${name.replace('.', '/')}`;
      expect(inAnyOrder(await scan({ engine, folder })), name).toEqual(inAnyOrder(rows));
    }
  });

  it('reads exact values, and finds them by partition and bounds', async () => {
    const folder = exact.tableFolder;
    expect(inAnyOrder(await scan({ engine, folder }))).toEqual(inAnyOrder(EXACT_ROWS));
    for (const [where, rows] of FILTERS) expect(await scan({ engine, folder, where }), where).toEqual(rows);
  });

  it('reads a rebuilt table', async () => {
    expect(await scan({ engine, folder: (await rebuiltTable()).folder })).toEqual(AFTER_REBUILD);
  });

  it.each(ODD_DOUBLES)('skips no row where %s', async (where, id) => {
    const rows = await scan({ engine, folder: doubles, where, columns: ['id'] });
    expect(rows).toContainEqual({ id });
  });
});

it('each reads and counts the rows that our delete files leave', async () => {
  const lake = testLake(await loadOwn(ordersDefinition()));
  const [partitioned, flat] = ['silver/d_silver/orders', 'gold/d_gold/amounts'].map((path) =>
    join(lake.folder, path),
  );
  await afterEachDelivery(lake, async (orders) => {
    for (const engine of ENGINES) {
      const rows = async (folder: string, where?: string) => inOrder(await scan({ engine, folder, where }));
      expect(await rows(partitioned), engine).toEqual(orders);
      expect(await rows(flat), engine).toEqual(amountsOf(orders));
      expect(await rows(partitioned, "city = 'São Paulo' AND id > 20"), engine).toEqual(
        orders.filter(({ city, id }) => city === 'São Paulo' && id > 20),
      );
      for (const folder of [partitioned, flat])
        expect(await scan({ engine, folder, select: 'count(*) AS n' }), engine).toEqual([
          { n: orders.length },
        ]);
    }
  });
});

it('DataFusion reads a lake whose paths had no scheme, once it has been run', async () => {
  const lake = testLake(pace, scratchFolder());
  execFileSync('tar', [
    '-xzf',
    join(import.meta.dirname, '../../pipeline/old-lakes/format-2.tar.gz'),
    '-C',
    lake.folder,
  ]);
  await lake.run();
  const rows = await scan({ engine: 'DataFusion', folder: `${lake.folder}/silver/pace_silver/laps` });
  expect(rows).not.toEqual([]);
  expect(inAnyOrder(rows)).toEqual(inAnyOrder(await lake.query('FROM pace_silver.laps')));
});
