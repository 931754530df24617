import { randomUUID } from 'node:crypto';
import { sum } from '../collections.ts';
import { readRequired } from '../storage/documents.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { decodeAvro, encodeAvro } from './avro.ts';
import { manifestSchema } from './avro-schemas.ts';
import { Content, type DataFile } from './data-file.ts';
import type { ManifestFile } from './manifest-list.ts';
import { currentSchema, currentSpec, type TableMetadata } from './metadata.ts';
import type { PartitionColumn, PartitionValue } from './partition.ts';
import { partitionColumns, summarise } from './partition.ts';
import { dateOf, daysOf } from './single-value.ts';
import { keyOf, type Table } from './table.ts';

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

export const isLive = (entry: ManifestEntry): boolean => entry.status !== Status.deleted;

/** A manifest's entries, with the ids that a writer left null inherited from the manifest. */
export async function readManifest(
  store: ObjectStore,
  table: Table,
  manifest: ManifestFile,
): Promise<ManifestEntry[]> {
  const key = keyOf(table, manifest.manifest_path);
  const columns = partitionColumns(table.metadata);
  return decodeAvro<ManifestEntry>(store.uri(key), await readRequired(store, key)).map((entry) => ({
    ...withDates(entry, columns, (days) => dateOf(Number(days))),
    snapshot_id: entry.snapshot_id ?? manifest.added_snapshot_id,
    sequence_number: entry.sequence_number ?? manifest.sequence_number,
    file_sequence_number: entry.file_sequence_number ?? manifest.sequence_number,
  }));
}

/** The entries are all of data files, or all of delete files. */
export async function writeManifest(
  store: ObjectStore,
  table: Pick<Table, 'folder' | 'metadata'>,
  origin: Origin,
  entries: readonly ManifestEntry[],
): Promise<ManifestFile> {
  const key = `${table.folder}/metadata/${randomUUID()}-m0.avro`;
  const columns = partitionColumns(table.metadata);
  const deletes = entries.some((entry) => entry.data_file.content !== Content.data);
  const header = { ...headerOf(table.metadata), content: deletes ? 'deletes' : 'data' };
  const stored = entries.map((entry) => withDates(entry, columns, (date) => daysOf(String(date))));
  const content = encodeAvro(manifestSchema(columns), stored, header);
  await store.write(key, content);

  const having = (status: number): ManifestEntry[] => entries.filter((entry) => entry.status === status);
  const rows = (status: number): bigint =>
    BigInt(sum(having(status), (entry) => Number(entry.data_file.record_count)));
  const partitions = entries.map((entry) => entry.data_file.partition);
  const oldest = entries
    .filter(isLive)
    .reduce((least, entry) => Math.min(least, Number(entry.sequence_number)), Number(origin.sequence_number));
  return {
    manifest_path: store.uri(key),
    manifest_length: BigInt(content.length),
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

function withDates(
  entry: ManifestEntry,
  columns: readonly PartitionColumn[],
  convert: (date: PartitionValue) => PartitionValue,
): ManifestEntry {
  const partition = columns.map(({ name, type }) => {
    const value = entry.data_file.partition[name] ?? null;
    return [name, type === 'date' && value !== null ? convert(value) : value];
  });
  return { ...entry, data_file: { ...entry.data_file, partition: Object.fromEntries(partition) } };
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
