import { randomUUID } from 'node:crypto';
import { sum } from '../collections.ts';
import { PitwallError } from '../errors.ts';
import { readRequired } from '../storage/documents.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { decodeAvro, encodeAvro } from './avro.ts';
import { MANIFEST_LIST_SCHEMA } from './avro-schemas.ts';
import { keyOf, locationOf } from './location.ts';
import type { Snapshot } from './metadata.ts';
import type { FieldSummary } from './partition.ts';
import type { Table, TableId } from './table.ts';

export interface ManifestFile {
  readonly manifest_path: string;
  readonly manifest_length: bigint;
  readonly partition_spec_id: number;
  /** 0 for data, 1 for deletes. */
  readonly content: number;
  readonly sequence_number: bigint;
  readonly min_sequence_number: bigint;
  readonly added_snapshot_id: bigint;
  readonly added_files_count: number;
  readonly existing_files_count: number;
  readonly deleted_files_count: number;
  readonly added_rows_count: bigint;
  readonly existing_rows_count: bigint;
  readonly deleted_rows_count: bigint;
  readonly partitions: readonly FieldSummary[] | null;
}

export const liveFiles = (manifest: ManifestFile): number =>
  manifest.added_files_count + manifest.existing_files_count;

export const liveRows = (manifest: ManifestFile): number =>
  Number(manifest.added_rows_count + manifest.existing_rows_count);

export const damaged = (location: string, fault: string): PitwallError =>
  new PitwallError(`${location} ${fault}, so some rows could be lost. Restore it from a backup.`);

/** A snapshot's manifests. */
export async function readManifestList(
  store: ObjectStore,
  table: Table,
  snapshot: Snapshot | undefined,
): Promise<readonly ManifestFile[]> {
  if (!snapshot) return [];
  const key = keyOf(table, snapshot['manifest-list']);
  const manifests = decodeAvro<ManifestFile>(
    store.uri(key),
    await readRequired(store, key),
    MANIFEST_LIST_SCHEMA,
  );
  const found = sum(
    manifests.filter(({ content }) => content === 0),
    liveFiles,
  );
  const expected = Number(snapshot.summary['total-data-files']);
  if (found < expected)
    throw damaged(store.uri(key), `lists ${found} of its snapshot's ${expected} data files`);
  return manifests;
}

/** Stores the list and returns its location. */
export async function writeManifestList(
  store: ObjectStore,
  table: TableId,
  snapshot: Pick<Snapshot, 'snapshot-id' | 'parent-snapshot-id' | 'sequence-number'>,
  manifests: readonly ManifestFile[],
): Promise<string> {
  const key = `${table.folder}/metadata/snap-${snapshot['snapshot-id']}-${randomUUID()}.avro`;
  const header = {
    'snapshot-id': String(snapshot['snapshot-id']),
    'parent-snapshot-id': String(snapshot['parent-snapshot-id'] ?? null),
    'sequence-number': String(snapshot['sequence-number']),
    'format-version': '2',
  };
  await store.write(key, encodeAvro(MANIFEST_LIST_SCHEMA, manifests, header));
  return locationOf(store, key);
}
