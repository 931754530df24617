import { messageOf, PitwallError } from '../../errors.ts';
import type { RunEvent } from './events.ts';

const POST_TIMEOUT_MILLIS = 5000;

/** Reads the same variables as OpenLineage's own clients. */
export async function post(base: string, events: readonly RunEvent[]): Promise<void> {
  const { OPENLINEAGE_ENDPOINT: endpoint = 'api/v1/lineage', OPENLINEAGE_API_KEY: key } = process.env;
  const root = base.replace(/\/+$/, '');
  const url = root.endsWith(endpoint) ? root : `${root}/${endpoint.replace(/^\//, '')}`;
  const headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
  try {
    for (const event of events) {
      const signal = AbortSignal.timeout(POST_TIMEOUT_MILLIS);
      const reply = await fetch(url, { method: 'POST', headers, body: JSON.stringify(event), signal });
      await reply.arrayBuffer();
      if (!reply.ok) throw new Error(`status ${reply.status}`);
    }
  } catch (error) {
    // The URL may hold a password, and fetch's messages quote it.
    const cause = messageOf((error as Error).cause ?? error).replaceAll(url, 'the URL');
    throw new PitwallError(`OPENLINEAGE_URL did not take the events (${cause}). They are kept in the lake.`);
  }
}
