import { dirname } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { isSafeNumber, parse, stringify } from 'lossless-json';
import { messageOf, PitwallError } from '../errors.ts';
import { currentSnapshot, type TableMetadata } from './metadata.ts';
import { isDecimal } from './schema.ts';

const GZIP_MAGIC = Buffer.of(0x1f, 0x8b);

const MAX_REMEMBERED_TABLES = 200;

/** By folder, the file that was read last. A run loads each table several times, and parsing takes longer with each snapshot. */
const remembered = new Map<string, { readonly file: Buffer; readonly metadata: TableMetadata }>();

/** Reads a metadata file, gzipped or not. One that leaves in doubt which files the table has is refused. */
export function parseMetadata(location: string, file: Buffer): TableMetadata {
  const folder = dirname(location);
  const known = remembered.get(folder);
  if (known?.file.equals(file)) return known.metadata;
  if (remembered.size >= MAX_REMEMBERED_TABLES) remembered.clear();
  const metadata = parseAnew(location, file);
  remembered.set(folder, { file, metadata });
  return metadata;
}

/** JSON that holds a table's metadata, of any format. */
export function parseJson(file: Buffer): unknown {
  const json = file.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC) ? gunzipSync(file) : file;
  return parse(json.toString(), revive, (digits) =>
    isSafeNumber(digits) || /[.e]/i.test(digits) ? Number(digits) : BigInt(digits),
  );
}

function parseAnew(location: string, file: Buffer): TableMetadata {
  try {
    const metadata = parseJson(file) as TableMetadata;
    if (metadata['format-version'] !== 2) {
      throw new PitwallError(
        `${location} is Iceberg format version ${metadata['format-version']}. Pitwall reads version 2 only.`,
      );
    }
    const missing = missingFrom(metadata);
    if (missing) throw new Error(`it lacks ${missing}`);
    return metadata;
  } catch (error) {
    if (error instanceof PitwallError) throw error;
    throw new PitwallError(`${location} is damaged (${messageOf(error)}). Restore it from a backup.`);
  }
}

export function serialiseMetadata(metadata: TableMetadata): string {
  return stringify(metadata) ?? '';
}

function revive(key: string, value: unknown): unknown {
  // Snapshot ids use all 63 bits, so they are bigints, whatever their size. -1 and null stand for none.
  if (key.endsWith('snapshot-id') && (value === -1 || value === null)) return undefined;
  if (key.endsWith('snapshot-id') && typeof value === 'number') return BigInt(value);
  // Other engines write `decimal(15, 2)`.
  return key === 'type' && typeof value === 'string' && isDecimal(value) ? value.replaceAll(' ', '') : value;
}

function missingFrom(metadata: TableMetadata): string | undefined {
  const numbers = ['last-sequence-number', 'last-updated-ms', 'last-column-id', 'last-partition-id'] as const;
  const lists = ['schemas', 'partition-specs', 'sort-orders'] as const;
  const field =
    numbers.find((name) => !Number.isInteger(metadata[name])) ??
    lists.find((name) => !Array.isArray(metadata[name]));
  if (field) return field;
  if (typeof metadata.location !== 'string') return 'location';
  const partial = metadata.snapshots?.find((snapshot) => !snapshot['manifest-list'] || !snapshot.summary);
  if (partial) return `the manifest list or the summary of snapshot ${partial['snapshot-id']}`;
  // It would be taken for an empty table, and the next commit would make it one.
  const current = metadata.refs?.main?.['snapshot-id'] ?? metadata['current-snapshot-id'];
  return currentSnapshot(metadata)?.['snapshot-id'] === current
    ? undefined
    : `its current snapshot ${current}`;
}
