import { tmpdir } from 'node:os';
import type { Dataset } from '../define/dataset.ts';
import type { TableInput } from '../define/inputs.ts';
import { qualifiedName } from '../define/model.ts';
import { withOutside } from '../iceberg/outside/open.ts';
import type { Lake } from '../iceberg/table.ts';
import { readHead } from './head.ts';
import { tablesAt } from './published.ts';

/** By `database.table`, the snapshot at which a run reads each input. One that has none yet has no rows. */
export type Pins = Readonly<Record<string, string>>;

/** An outside table may also be replaced, or change its columns without a snapshot. */
export type OutsidePin = Readonly<Record<'snapshot' | 'schema' | 'table', string | undefined>>;

export function parsePin(pin = ''): OutsidePin {
  const [snapshot, schema, table] = pin.split(' ');
  return { snapshot, schema, table };
}

/** The tables of one dataset are all of one publication. */
export async function pinInputs(lake: Lake, { inputs = [] }: Dataset): Promise<Pins> {
  const datasets = new Set(inputs.flatMap(({ dataset }) => dataset ?? []));
  const pinned = Array.from(datasets, async (dataset) => {
    const { publications } = await readHead(lake.store, dataset);
    const own = inputs.filter((input) => input.dataset === dataset);
    const tables =
      publications === 0 ? [] : await tablesAt(lake, own, { publications, time: Number.POSITIVE_INFINITY });
    return tables.map(({ declaration, snapshot }) => [
      qualifiedName(declaration),
      String(snapshot['snapshot-id']),
    ]);
  });
  return Object.fromEntries((await Promise.all([...pinned, ...inputs.map(pinOutside)])).flat());
}

async function pinOutside({ outside, ...input }: TableInput): Promise<string[][]> {
  if (!outside) return [];
  const { metadata } = await withOutside(outside, tmpdir(), (table) => table);
  const parts = [metadata['current-snapshot-id'], metadata['current-schema-id'], metadata['table-uuid']];
  return [[qualifiedName(input), parts.join(' ')]];
}
