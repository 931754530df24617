import { posix } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { PitwallError } from '../errors.ts';
import { withShape } from './evolution.ts';
import { checkSpecs } from './inherited-entries.ts';
import { locationOf, withScheme } from './location.ts';
import { readManifestList } from './manifest-list.ts';
import {
  currentSchema,
  currentSnapshot,
  newMetadata,
  type Snapshot,
  type TableMetadata,
  type TableShape,
  withSnapshot,
} from './metadata.ts';
import { partitionColumns } from './partition.ts';
import { relocate } from './relocate.ts';
import type { Field } from './schema.ts';
import { writeSnapshot } from './snapshot.ts';
import type { Lake, Table, TableId } from './table.ts';
import type { TableChange } from './table-change.ts';

const MAX_ATTEMPTS = 20;
/** Older metadata files are removed. */
const MAX_METADATA_LOG = 50;

export type TableDefinition = TableId & TableShape;

export interface CommitOptions {
  /** Properties for the snapshot's summary. */
  readonly summary?: Readonly<Record<string, string>>;
  /** Asked between loading the table and swapping it, in each attempt. False, or a throw, calls the commit off. */
  readonly proceed?: (base: Table | undefined) => Promise<boolean>;
}

/** The metadata that a commit to `base` starts from. */
export function metadataFor(lake: Lake, definition: TableDefinition, base: Table | undefined): TableMetadata {
  return base
    ? withShape(definition.name, base.metadata, definition)
    : newMetadata(locationOf(lake.store, definition.folder), definition);
}

/** The table's columns once it holds the declared ones, with the field ids that they have or will get. */
export function fieldsFor(
  lake: Lake,
  definition: TableDefinition,
  base: Table | undefined,
): readonly Field[] {
  return currentSchema(metadataFor(lake, definition, base)).fields;
}

/** Throws if the table cannot take a commit under this definition, so that a writer can ask before it begins. */
export async function checkWritable(lake: Lake, definition: TableDefinition): Promise<void> {
  const base = await lake.catalog.load(definition);
  metadataFor(lake, definition, base);
  if (!base || definition.rebuild) return;
  checkSpecs(base, await readManifestList(lake.store, base, currentSnapshot(base.metadata)));
}

/** A definition under which a commit leaves the table's columns and partitioning as they are. */
export const asStored = (definition: TableDefinition, { metadata }: Table): TableDefinition => ({
  ...definition,
  columns: {},
  partitionBy: partitionColumns(metadata).map(({ name }) => name),
});

/**
 * Commits a change as one snapshot, creating the table or evolving its schema on the way.
 * A lost race is tried again on the winner's state, unless the winner changed the same partitions.
 */
export async function commit(
  lake: Lake,
  definition: TableDefinition,
  change: TableChange,
  { summary = {}, proceed }: CommitOptions = {},
): Promise<Snapshot | undefined> {
  let snapshot: Snapshot | undefined;
  await commitMetadata(lake, definition, async (base) => {
    snapshot = undefined;
    if (proceed && !(await proceed(base))) return undefined;
    const metadata = metadataFor(lake, definition, base);
    snapshot = await writeSnapshot(lake.store, { ...definition, metadata }, base, change, summary);
    return withSnapshot(metadata, snapshot);
  });
  return snapshot;
}

/** Swaps in what `update` makes of the table, and asks again after a lost race. Undefined leaves it as it is. */
export async function commitMetadata(
  lake: Lake,
  id: TableId,
  update: (base: Table | undefined) => Promise<TableMetadata | undefined>,
): Promise<void> {
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    const base = await relocate(lake, id);
    const metadata = await update(base);
    if (!metadata) return;
    const log = base ? [...(metadata['metadata-log'] ?? []), logEntry(base)] : [];
    if (await lake.catalog.swap(id, base, { ...metadata, 'metadata-log': log.slice(-MAX_METADATA_LOG) })) {
      for (const entry of log.slice(0, -MAX_METADATA_LOG)) {
        await lake.store.remove(`${id.folder}/metadata/${posix.basename(entry['metadata-file'])}`);
      }
      return;
    }
    await sleep(Math.random() * 20 * attempt);
  }
  throw new PitwallError(`Other writers kept committing to ${id.name} first. Run again.`);
}

function logEntry(table: Table): NonNullable<TableMetadata['metadata-log']>[number] {
  return {
    'metadata-file': withScheme(table.metadataLocation),
    'timestamp-ms': table.metadata['last-updated-ms'],
  };
}
