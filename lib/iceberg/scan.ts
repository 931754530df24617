import { groupBy } from '../collections.ts';
import { PitwallError } from '../errors.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { Content, type DataFile } from './data-file.ts';
import { deleteIndex, referencedPath } from './deletes.ts';
import { orRebuild } from './evolution.ts';
import { keyOf } from './location.ts';
import { liveEntries, type ManifestEntry } from './manifest.ts';
import { liveFiles, type ManifestFile, readManifestList } from './manifest-list.ts';
import { type Snapshot, specOf } from './metadata.ts';
import {
  matches,
  mightMatch,
  type Partition,
  type PartitionFilter,
  type PartitionValue,
  partitionColumns,
  partitionId,
} from './partition.ts';
import type { Table } from './table.ts';

/** What the spec's column projection needs for a file that may lack field ids, or its partition columns. */
export interface Projection {
  /** The table's name mapping, as JSON. */
  readonly nameMapping?: string;
  /** The sources of its identity partitions. One whose type Pitwall does not partition by has no value. */
  readonly constants: readonly { readonly id: number; readonly value?: PartitionValue }[];
}

export interface DeleteFile {
  readonly key: string;
  readonly rows: number;
  readonly bytes: number;
  /** Whether it may name rows of other data files too, as another engine's may. */
  readonly isShared?: boolean;
}

export interface ScannedFile {
  readonly key: string;
  /** As its manifest spells it, which a position delete must too. */
  readonly path: string;
  /** By the spec that it was written with. */
  readonly partition: Partition;
  /** Deleted ones too. */
  readonly rows: number;
  readonly bytes: number;
  /** The position delete files that may name its rows. */
  readonly deletes: readonly DeleteFile[];
  /** Only for a file that another engine may have written or imported. */
  readonly projection?: Projection;
}

const OWN_FILE_NAME = /\/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\.parquet$/;

/** A snapshot's data files within the filter. Manifests that cannot match are not opened. */
export async function scan(
  store: ObjectStore,
  table: Table,
  snapshot: Snapshot | undefined,
  filter: PartitionFilter = {},
): Promise<ScannedFile[]> {
  const manifests = (await readManifestList(store, table, snapshot)).filter(liveFiles);
  const specs = [...groupBy(manifests, (manifest) => manifest.partition_spec_id)];
  return (await Promise.all(specs.map(([id, own]) => scanSpec(store, table, id, own, filter)))).flat();
}

/** A position delete applies only to data files of its own partition spec. */
async function scanSpec(
  store: ObjectStore,
  table: Table,
  specId: number,
  manifests: readonly ManifestFile[],
  filter: PartitionFilter,
): Promise<ScannedFile[]> {
  const columns = partitionColumns(table.metadata, specId);
  const stranger = Object.keys(filter).find((name) => !columns.some((column) => column.name === name));
  if (stranger) throw unsupported(table, `files that are not partitioned by ${stranger}`);

  // An equality delete without a partition applies to all of them, so delete manifests are always opened.
  const opened = manifests.filter(
    (each) => each.content !== 0 || mightMatch(columns, each.partitions, filter),
  );
  const live = (await liveEntries(store, table, opened)).map((entry) => readable(table, entry));
  const deletesOf = deleteIndex(table, live);
  return live
    .filter(({ data_file: file }) => file.content === Content.data && matches(file.partition, filter))
    .map((entry) => ({
      key: keyOf(table, entry.data_file.file_path),
      path: entry.data_file.file_path,
      partition: entry.data_file.partition,
      rows: Number(entry.data_file.record_count),
      bytes: Number(entry.data_file.file_size_in_bytes),
      deletes: deletesOf(entry).map(({ data_file: file }) => ({
        key: keyOf(table, file.file_path),
        rows: Number(file.record_count),
        bytes: Number(file.file_size_in_bytes),
        isShared: referencedPath(file) === undefined,
      })),
      projection: projectionOf(table, specId, entry.data_file),
    }));
}

function projectionOf({ metadata }: Table, specId: number, file: DataFile): Projection | undefined {
  const nameMapping = metadata.properties?.['schema.name-mapping.default'];
  if (!nameMapping && OWN_FILE_NAME.test(file.file_path)) return undefined;
  const columns = partitionColumns(metadata, specId);
  const constants = specOf(metadata, specId)
    .fields.filter(({ transform }) => transform === 'identity')
    .map((field) => {
      const column = columns.find(({ fieldId }) => fieldId === field['field-id']);
      return { id: field['source-id'], value: column && file.partition[column.name] };
    });
  return { nameMapping, constants };
}

/** The entry, unless its file is of a kind that Pitwall would misread. */
export function readable(table: Table, entry: ManifestEntry): ManifestEntry {
  const { content, file_format: format, key_metadata: encryption } = entry.data_file;
  if (content === Content.equalityDeletes) throw unsupported(table, 'equality deletes');
  if (format.toUpperCase() !== 'PARQUET') throw unsupported(table, `${format} files`);
  if (encryption) throw unsupported(table, 'encrypted files');
  return entry;
}

export function unsupported(table: Table, feature: string): PitwallError {
  return new PitwallError(
    `${table.name} has ${feature}, which Pitwall does not support. ` +
      `Rewrite its data files as plain Parquet, with the engine that changed it. ${orRebuild(table.name)}`,
  );
}

/** The files by partition id. */
export const byPartition = <File extends Pick<ScannedFile, 'partition'>>(
  files: readonly File[],
): Map<string, File[]> => groupBy(files, (file) => partitionId(file.partition));
