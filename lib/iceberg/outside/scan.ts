import { groupBy } from '../../collections.ts';
import { PitwallError } from '../../errors.ts';
import { decodeAsWritten } from '../avro.ts';
import { Content, type DataFile } from '../data-file.ts';
import { referencedPath } from '../deletes.ts';
import { Status } from '../manifest.ts';
import { type Snapshot, specOf } from '../metadata.ts';
import { type PartitionValue, sourceOf } from '../partition.ts';
import type { DeleteFile, Projection } from '../scan.ts';
import { dateOf } from '../single-value.ts';
import { keyOf, type OpenTable } from './open.ts';

// The spec's scan planning, for a table of any writer. Partitions are only ever compared, so any transform will do.

export interface OutsideFile {
  readonly key: string;
  readonly rows: number;
  readonly bytes: number;
  readonly sequence: number;
  /** Equal for the files of one partition of one spec. Null where the spec has no partitions. */
  readonly partition: string | null;
  readonly projection: Projection;
}

export interface OutsideScan {
  readonly data: readonly (OutsideFile & { readonly deletes: readonly DeleteFile[] })[];
  /** Each with the ids of the columns that it compares. */
  readonly equalityDeletes: readonly (OutsideFile & { readonly ids: readonly number[] })[];
}

interface Manifest {
  readonly manifest_path: string;
  readonly partition_spec_id?: number;
  readonly sequence_number?: bigint;
}

interface Entry {
  readonly status: number;
  readonly sequence_number?: bigint | null;
  readonly data_file: DataFile & { readonly equality_ids?: readonly (number | bigint)[] | null };
}

export async function scanOutside(table: OpenTable, snapshot: Snapshot | undefined): Promise<OutsideScan> {
  const manifests = snapshot ? await manifestsOf(table, snapshot) : [];
  const live = (await Promise.all(manifests.map((manifest) => liveFiles(table, manifest)))).flat();
  const having = (content: number): typeof live =>
    live.filter(({ stored }) => (stored.content ?? Content.data) === content);
  const [found, expected] = [having(Content.data).length, Number(snapshot?.summary?.['total-data-files'])];
  if (found < expected) throw new PitwallError(`its manifests list ${found} of its ${expected} data files`);

  const positionDeletes = groupBy(having(Content.positionDeletes), ({ stored, file }) => {
    const path = referencedPath(stored);
    return path ? keyOf(path) : file.partition;
  });
  return {
    data: having(Content.data).map(({ file }) => ({
      ...file,
      deletes: [file.key, file.partition]
        .flatMap((scope) => positionDeletes.get(scope) ?? [])
        .filter((each) => each.file.sequence >= file.sequence)
        .map(({ file: { key, rows, bytes } }) => ({ key, rows, bytes, isShared: true })),
    })),
    equalityDeletes: having(Content.equalityDeletes).map(({ stored, file }) => ({
      ...file,
      ids: stored.equality_ids?.map(Number) ?? [],
    })),
  };
}

/** The oldest tables list their manifests in the snapshot itself. */
async function manifestsOf(
  { store }: OpenTable,
  snapshot: Snapshot & { readonly manifests?: readonly string[] },
): Promise<readonly Manifest[]> {
  if (!snapshot['manifest-list']) return (snapshot.manifests ?? []).map((path) => ({ manifest_path: path }));
  const key = keyOf(snapshot['manifest-list']);
  return decodeAsWritten<Manifest>(store.uri(key), await store.read(key)).records;
}

async function liveFiles(
  table: OpenTable,
  manifest: Manifest,
): Promise<{ stored: Entry['data_file']; file: OutsideFile }[]> {
  const { store, metadata } = table;
  const key = keyOf(manifest.manifest_path);
  const { meta, records } = decodeAsWritten<Entry>(store.uri(key), await store.read(key));
  const specId = manifest.partition_spec_id ?? Number(meta['partition-spec-id']?.toString() ?? 0);
  const { fields } = specOf(metadata, specId);
  const isPartitioned = fields.some(({ transform }) => transform !== 'void');
  return records
    .filter(({ status }) => status !== Status.deleted)
    .map(({ data_file: stored, sequence_number: sequence }) => {
      if (stored.file_format.toUpperCase() !== 'PARQUET')
        throw new PitwallError(`it has ${stored.file_format} files, and Pitwall reads only Parquet`);
      if (stored.key_metadata) throw new PitwallError('it has encrypted files');
      const values: unknown[] = Object.values(stored.partition);
      const constants = fields.flatMap(({ transform, 'source-id': id }, at) =>
        transform === 'identity' ? { id, value: constantOf(sourceOf(metadata, id)?.type, values[at]) } : [],
      );
      const file = {
        key: keyOf(stored.file_path),
        rows: Number(stored.record_count),
        bytes: Number(stored.file_size_in_bytes),
        sequence: Number(sequence ?? manifest.sequence_number ?? 0),
        partition: isPartitioned ? JSON.stringify([specId, ...values.map(comparable)]) : null,
        projection: { nameMapping: metadata.properties?.['schema.name-mapping.default'], constants },
      };
      return { stored, file };
    });
}

const comparable = (value: unknown): string | null =>
  Buffer.isBuffer(value) ? value.toString('hex') : value === null ? null : String(value);

/** For a file that lacks its partition column. With none, such a file is refused. */
function constantOf(type: unknown, value: unknown): PartitionValue | undefined {
  if (value === null) return null;
  if (type === 'date') return dateOf(Number(value));
  return ['int', 'long', 'string', 'boolean'].includes(String(type)) ? String(value) : undefined;
}
