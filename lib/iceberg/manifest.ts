import { randomUUID } from 'node:crypto';
import { sum } from '../collections.ts';
import { readRequired } from '../storage/documents.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { decodeAvro, encodeAvro, rewriteAvro } from './avro.ts';
import { avroName, manifestSchema } from './avro-schemas.ts';
import { Content, type DataFile } from './data-file.ts';
import { keyOf, locationOf } from './location.ts';
import { damaged, liveFiles, type ManifestFile } from './manifest-list.ts';
import { currentSchema, currentSpec, type TableMetadata } from './metadata.ts';
import { type Partition, type PartitionColumn, partitionColumns, summarise } from './partition.ts';
import { dateOf, daysOf } from './single-value.ts';
import type { Table } from './table.ts';

export const Status = { existing: 0, added: 1, deleted: 2 } as const;

export interface ManifestEntry {
  readonly status: number;
  readonly snapshot_id: bigint;
  readonly sequence_number: bigint;
  readonly file_sequence_number: bigint;
  readonly data_file: DataFile;
}

/** The snapshot that a manifest is written for. */
export type Origin = Pick<ManifestFile, 'added_snapshot_id' | 'sequence_number'>;

/** As Avro has it. */
type StoredPartition = Readonly<Record<string, Partition[string] | bigint>>;

const isLive = (entry: ManifestEntry): boolean => entry.status !== Status.deleted;

/** A manifest's entries, with the ids that a writer left null inherited from the manifest. */
export async function readManifest(
  store: ObjectStore,
  table: Table,
  manifest: ManifestFile,
): Promise<ManifestEntry[]> {
  const key = keyOf(table, manifest.manifest_path);
  const columns = partitionColumns(table.metadata, manifest.partition_spec_id);
  const stored = decodeAvro<ManifestEntry>(
    store.uri(key),
    await readRequired(store, key),
    manifestSchema(columns),
  );
  const entries = stored.map(({ data_file: file, ...entry }) => ({
    status: entry.status,
    snapshot_id: entry.snapshot_id ?? manifest.added_snapshot_id,
    sequence_number: entry.sequence_number ?? manifest.sequence_number,
    file_sequence_number: entry.file_sequence_number ?? manifest.sequence_number,
    data_file: {
      ...file,
      content: file.content ?? Content.data,
      partition: fromStored(columns, file.partition),
    },
  }));
  const fault = faultOf(manifest, entries);
  if (fault) throw damaged(store.uri(key), fault);
  return entries;
}

export async function liveEntries(
  store: ObjectStore,
  table: Table,
  manifests: readonly ManifestFile[],
): Promise<ManifestEntry[]> {
  const entries = await Promise.all(manifests.map((manifest) => readManifest(store, table, manifest)));
  return entries.flat().filter(isLive);
}

function faultOf(manifest: ManifestFile, entries: readonly ManifestEntry[]): string | undefined {
  const live = entries.filter(isLive).length;
  if (live !== liveFiles(manifest))
    return `has ${live} live files where its list counts ${liveFiles(manifest)}`;
  const contents: number[] =
    manifest.content === 0 ? [Content.data] : [Content.positionDeletes, Content.equalityDeletes];
  const odd = entries.find(
    ({ status, data_file: file }) =>
      !Object.values<number>(Status).includes(status) ||
      !contents.includes(file.content) ||
      Object.values(file.partition).some((value) => value === undefined),
  );
  return odd && `has no valid status, content or partition for ${odd.data_file.file_path}`;
}

/** A copy of a manifest, of any spec and writer, that differs only in what `change` makes of each file. */
export async function copyManifest(
  store: ObjectStore,
  table: Table,
  manifest: ManifestFile,
  change: (file: DataFile) => Promise<DataFile>,
): Promise<ManifestFile> {
  const original = keyOf(table, manifest.manifest_path);
  const content = await rewriteAvro<ManifestEntry>(
    store.uri(original),
    await readRequired(store, original),
    manifestSchema(partitionColumns(table.metadata, manifest.partition_spec_id)),
    async (entry) => ({
      ...entry,
      data_file: isLive(entry) ? await change(entry.data_file) : entry.data_file,
    }),
  );
  return { ...manifest, ...(await storeManifest(store, table, content)) };
}

async function storeManifest(
  store: ObjectStore,
  table: Pick<Table, 'folder'>,
  content: Buffer,
): Promise<Pick<ManifestFile, 'manifest_path' | 'manifest_length'>> {
  const key = `${table.folder}/metadata/${randomUUID()}-m0.avro`;
  await store.write(key, content);
  return { manifest_path: locationOf(store, key), manifest_length: BigInt(content.length) };
}

/** The entries are all of data files, or all of delete files. */
export async function writeManifest(
  store: ObjectStore,
  table: Pick<Table, 'folder' | 'metadata'>,
  origin: Origin,
  entries: readonly ManifestEntry[],
): Promise<ManifestFile> {
  const columns = partitionColumns(table.metadata);
  const deletes = entries.some((entry) => entry.data_file.content !== Content.data);
  const header = { ...headerOf(table.metadata), content: deletes ? 'deletes' : 'data' };
  const stored = entries.map(({ data_file: file, ...entry }) => ({
    ...entry,
    data_file: { ...file, partition: toStored(columns, file.partition) },
  }));

  const having = (status: number): ManifestEntry[] => entries.filter((entry) => entry.status === status);
  const rows = (status: number): bigint =>
    BigInt(sum(having(status), (entry) => Number(entry.data_file.record_count)));
  const partitions = entries.map((entry) => entry.data_file.partition);
  const oldest = entries
    .filter(isLive)
    .reduce((least, entry) => Math.min(least, Number(entry.sequence_number)), Number(origin.sequence_number));
  return {
    ...(await storeManifest(store, table, encodeAvro(manifestSchema(columns), stored, header))),
    partition_spec_id: table.metadata['default-spec-id'],
    content: Number(deletes),
    added_snapshot_id: origin.added_snapshot_id,
    sequence_number: origin.sequence_number,
    min_sequence_number: BigInt(oldest),
    added_files_count: having(Status.added).length,
    existing_files_count: having(Status.existing).length,
    deleted_files_count: having(Status.deleted).length,
    added_rows_count: rows(Status.added),
    existing_rows_count: rows(Status.existing),
    deleted_rows_count: rows(Status.deleted),
    partitions: columns.map((column) => summarise(column, partitions)),
  };
}

function fromStored(columns: readonly PartitionColumn[], stored: StoredPartition): Partition {
  const values = columns.map(({ name, label, type }) => {
    const value = stored[avroName(label)];
    if (value === null || value === undefined) return [name, value];
    return [name, type === 'date' ? dateOf(Number(value)) : type === 'long' ? String(value) : value];
  });
  return Object.fromEntries(values);
}

function toStored(columns: readonly PartitionColumn[], partition: Partition): StoredPartition {
  const values = columns.map(({ name, label, type }) => {
    const value = partition[name];
    if (typeof value !== 'string' || type === 'string') return [avroName(label), value];
    return [avroName(label), type === 'date' ? daysOf(value) : BigInt(value)];
  });
  return Object.fromEntries(values);
}

function headerOf(metadata: TableMetadata): Record<string, string> {
  return {
    schema: JSON.stringify(currentSchema(metadata)),
    'schema-id': String(metadata['current-schema-id']),
    'partition-spec': JSON.stringify(currentSpec(metadata).fields),
    'partition-spec-id': String(metadata['default-spec-id']),
    'format-version': '2',
  };
}
