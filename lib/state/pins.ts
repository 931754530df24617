import type { Dataset } from '../define/dataset.ts';
import { qualifiedName } from '../define/model.ts';
import type { Lake } from '../iceberg/table.ts';
import { readHead } from './head.ts';
import { tablesAt } from './published.ts';

/** By `database.table`, the snapshot at which a run reads each table of another dataset. One that has none yet has no rows. */
export type Pins = Readonly<Record<string, string>>;

/** The tables of one dataset are all of one publication. */
export async function pinInputs(lake: Lake, { inputs = [] }: Dataset): Promise<Pins> {
  const pinned = [...new Set(inputs.map(({ dataset }) => dataset))].map(async (dataset) => {
    const { publications } = await readHead(lake.store, dataset);
    const own = inputs.filter((input) => input.dataset === dataset);
    return publications === 0 ? [] : tablesAt(lake, own, { publications, time: Number.POSITIVE_INFINITY });
  });
  return Object.fromEntries(
    (await Promise.all(pinned))
      .flat()
      .map(({ declaration, snapshot }) => [qualifiedName(declaration), String(snapshot['snapshot-id'])]),
  );
}
