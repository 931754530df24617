import { tableDefinition } from '../define/model.ts';
import { commitMetadata, metadataFor } from '../iceberg/commit.ts';
import { locationOf } from '../iceberg/location.ts';
import { relocate } from '../iceberg/relocate.ts';
import type { Head } from './head.ts';
import { whileLeased } from './lease.ts';
import { OPS_TABLES, quarantine } from './ops-tables.ts';
import type { RunContext } from './run.ts';

/** Readies the tables for a new writer, if the lake has moved or the last writer stopped halfway. */
export async function recover(context: RunContext, head: Head): Promise<void> {
  const { lake, dataset } = context;
  const location = locationOf(lake.store, '');
  if (head.location !== location) {
    for (const table of [...dataset.models, ...OPS_TABLES]) await relocate(lake, tableDefinition(table));
    await whileLeased(context, { location });
  }
  if (head.unfinished.length > 0) await fence(context);
}

/**
 * Shuts out a writer that lost its lease while publishing, and may only be paused. It confirms its
 * lease between loading a table and swapping it, so a new version of each table fails one or the other.
 */
async function fence({ lake, dataset }: RunContext): Promise<void> {
  for (const table of [...dataset.models, quarantine]) {
    const definition = tableDefinition(table);
    await commitMetadata(
      lake,
      definition,
      async (base) => base?.metadata ?? metadataFor(lake, definition, base),
    );
  }
}
