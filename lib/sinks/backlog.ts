import type { Dataset } from '../define/dataset.ts';
import { addressOf } from '../define/sink.ts';
import { digest } from '../digest.ts';
import type { Delivery } from '../observe/run-summary.ts';
import { readHead } from '../state/head.ts';
import { stateFolder } from '../state/lake.ts';
import type { ObjectStore } from '../storage/object-store.ts';

export const sinksFolder = (dataset: string): string => `${stateFolder(dataset)}/sinks`;
const deliveredKey = (dataset: string): string => `${sinksFolder(dataset)}/delivered.receipt`;

/** What the dataset's receipt will say once all its sinks hold the last publication. Undefined if it says so. */
async function dueReceipt(store: ObjectStore, { name, sinks = [] }: Dataset): Promise<string | undefined> {
  if (sinks.length === 0) return undefined;
  const { publications } = await readHead(store, name);
  const due = `${publications} ${digest(JSON.stringify(sinks.map((sink) => [sink.table, addressOf(sink)])))}`;
  return publications === 0 || (await store.read(deliveredKey(name)))?.toString() === due ? undefined : due;
}

/** Whether a run would have something to deliver, even with nothing new in bronze. It opens no table. */
export async function sinksAreBehind(store: ObjectStore, dataset: Dataset): Promise<boolean> {
  return (await dueReceipt(store, dataset)) !== undefined;
}

export async function acknowledge(
  store: ObjectStore,
  dataset: Dataset,
  deliveries: readonly Delivery[],
): Promise<void> {
  if (deliveries.some(({ error }) => error !== undefined)) return store.remove(deliveredKey(dataset.name));
  const due = await dueReceipt(store, dataset);
  if (due) await store.write(deliveredKey(dataset.name), due);
}
