import type { Dataset } from '../define/dataset.ts';
import { addressOf, type Sink } from '../define/sink.ts';
import { digest } from '../digest.ts';
import { withSession } from '../engines/duckdb/session.ts';
import { selectFiles } from '../engines/duckdb/table-reader.ts';
import { messageOf } from '../errors.ts';
import { fieldsAt } from '../iceberg/evolution.ts';
import { scan } from '../iceberg/scan.ts';
import type { Lake } from '../iceberg/table.ts';
import type { Delivery } from '../observe/run-summary.ts';
import type { PublishedTable } from '../state/published.ts';
import { acknowledge, sinksFolder } from './backlog.ts';
import { fileKey, writeFile } from './file.ts';
import { sendChanges } from './kafka.ts';
import type { Shipment } from './shipment.ts';

/** Brings each of the dataset's sinks up to the published tables. It never throws. */
export async function deliver(
  lake: Lake,
  dataset: Dataset,
  tables: readonly PublishedTable[],
  runId: string,
): Promise<Delivery[]> {
  const deliveries: Delivery[] = [];
  for (const sink of dataset.sinks ?? []) {
    const published = tables.find(({ declaration }) => declaration.name === sink.table);
    if (!published) continue;
    const name = sink.type === 'file' ? fileKey(dataset.name, sink) : `Kafka topic ${sink.topic}`;
    try {
      const rows = await catchUp(lake, dataset.name, sink, published, runId);
      if (rows !== undefined) deliveries.push({ sink: name, rows });
    } catch (error) {
      deliveries.push({ sink: name, error: messageOf(error) });
    }
  }
  // Without the receipt the next run looks at the sinks again, which does no harm.
  await acknowledge(lake.store, dataset, deliveries).catch(() => {});
  return deliveries;
}

/** A receipt names the snapshot that a sink holds, so a sink that is up to date costs next to nothing. */
async function catchUp(
  { store }: Lake,
  dataset: string,
  sink: Sink,
  { declaration, table, snapshot }: PublishedTable,
  runId: string,
): Promise<number | undefined> {
  const folder = sinksFolder(dataset);
  const receipt = `${folder}/${digest(addressOf(sink))}.receipt`;
  const version = `${table.name} ${snapshot['snapshot-id']}`;
  const isThere = async (key: string): Promise<boolean> =>
    (await store.list(key.replace(/\/[^/]+$/, ''))).some((object) => object.key === key);
  const lost = sink.type === 'file' && !(await isThere(fileKey(dataset, sink)));
  if (!lost && (await store.read(receipt))?.toString() === version) return undefined;

  await store.remove(receipt);
  const select = await selectFiles(
    store,
    fieldsAt(table.metadata, snapshot),
    await scan(store, table, snapshot),
  );
  const rows = await withSession((session) => {
    const shipment: Shipment = { store, session, dataset, declaration, select, stateFolder: folder, runId };
    return sink.type === 'file' ? writeFile(sink, shipment) : sendChanges(sink, shipment);
  });
  await store.write(receipt, version);
  return rows;
}
