import { basename } from 'node:path';
import type { KafkaSink } from '../define/sink.ts';
import { digest } from '../digest.ts';
import { selectStored, storeSelect } from '../engines/duckdb/stored-parquet.ts';
import { PitwallError } from '../errors.ts';
import type { Message, Topic } from './producer.ts';
import { jsonObject, type Shipment } from './shipment.ts';

/** Returns the number of messages. */
export async function sendChanges(sink: KafkaSink, shipment: Shipment): Promise<number> {
  const { name, key } = shipment.declaration;
  if (key.length === 0) {
    throw new PitwallError(
      `The table ${name} has no key, by which a topic would tell its rows apart. Give it one.`,
    );
  }
  const { withTopic } = await import('./producer.ts');
  return withTopic(sink, (topic) => synchronise(topic, shipment));
}

/**
 * Sends what makes the topic equal to the table. What the topic holds is recorded in the lake, as a
 * hash for each key, so this depends on no old snapshot. Keys are marked unknown before they are
 * sent: if sending stops halfway they are sent again, as whatever the table then says of them.
 */
export async function synchronise(topic: Topic, shipment: Shipment): Promise<number> {
  const { store, session, declaration, select, runId } = shipment;
  const folder = `${shipment.stateFolder}/${digest(topic.id)}`;
  const records = (await store.list(folder)).map(({ key }) => key);
  const latest = records.at(-1);
  const held = latest
    ? await selectStored(store, [latest])
    : 'SELECT CAST(NULL AS VARCHAR) AS key, CAST(NULL AS VARCHAR) AS hash WHERE false';
  await session.run(`
    CREATE OR REPLACE TABLE compared AS
    SELECT key, value, md5(value) AS hash, coalesce(md5(value) = held.hash, false) AS settled
    FROM (
      SELECT ${jsonObject(declaration, declaration.key)} AS key,
        ${jsonObject(declaration, Object.keys(declaration.columns))} AS value
      FROM (${select})
    )
    FULL JOIN (${held}) AS held USING (key)`);

  // Each record has a new name, because a store may cache a Parquet file by its key.
  let revision = Number.parseInt(basename(latest ?? '0'), 10);
  async function record(rows: string): Promise<void> {
    const key = `${folder}/${String(++revision).padStart(12, '0')}.parquet`;
    await storeSelect(session, store, rows, key);
    await Promise.all(records.splice(0, records.length, key).map((old) => store.remove(old)));
  }

  await record('SELECT key, CASE WHEN settled THEN hash END AS hash FROM compared');
  let sent = 0;
  const changes = await session.connection.stream('SELECT key, value FROM compared WHERE NOT settled');
  for await (const messages of changes.yieldRowObjectJson()) {
    await topic.send(messages as unknown as Message[], { run_id: runId });
    sent += messages.length;
  }
  await record('SELECT key, hash FROM compared WHERE hash IS NOT NULL');
  return sent;
}
