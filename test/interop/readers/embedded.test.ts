import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { AFTER_REBUILD, ODD_DOUBLES, oddDoubles, rebuiltTable } from '../../support/bare-table.ts';
import { EXACT_ROWS, exactLake, FILTERS } from '../../support/exact-values.ts';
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

describe.each(['DuckDB', 'Polars', 'DataFusion'])('%s', (engine) => {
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
