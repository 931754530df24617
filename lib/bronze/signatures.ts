import type { Bytes } from './bytes.ts';
import { UnreadableFile } from './unreadable.ts';

const CONTAINERS = [
  ['gzip', '\x1f\x8b'],
  ['zstd', '\x28\xb5\x2f\xfd'],
  // A frame to be skipped, with which pzstd begins.
  ['zstd', '\x50\x2a\x4d\x18'],
  ['zip', 'PK\x03\x04'],
  ['zip', 'PK\x05\x06'],
  ['parquet', 'PAR1\x15'],
  ['avro', 'Obj\x01'],
] as const;

/** Binary formats that people mistake for ones that are read: a signature, and where it stands. */
const UNREAD = [
  ['an old or password-locked Excel workbook', '\xd0\xcf\x11\xe0', 0],
  ['packed with LZ4', '\x04\x22\x4d\x18', 0],
  ['packed with Snappy', 'sNaPpY', 4],
  ['an Arrow or Feather file', 'ARROW1\0', 0],
  ['a SQLite database', 'SQLite format 3\0', 0],
  ['packed with xz', '\xfd7zXZ', 0],
  ['a 7-Zip archive', '7z\xbc\xaf', 0],
  ['a RAR archive', 'Rar!\x1a', 0],
  ['a tar archive', '\0ustar', 256],
] as const;

/** Text that is saved in place of data, by how it begins. */
const NOT_TABLES = [
  [/^<(!doctype|html|head|body|\?xml|error)/i, 'a web page or XML. Fetch the data again'],
  [/^version https:\/\/git-lfs/, 'a pointer to a file in Git LFS. Run `git lfs pull`, and copy it again'],
  [/^%PDF-/, 'a PDF. Save the data as CSV'],
  [/^PAR1/, 'damaged Parquet. Export it again'],
] as const;

/** What a file is, if it is not text. */
export function containerOf(bytes: Bytes): (typeof CONTAINERS)[number][0] | 'bzip2' | undefined {
  const start = bytes.read(0, 264).toString('latin1');
  if (/^BZh[1-9](1AY&SY|.rE8P)/.test(start)) return 'bzip2';
  const isOrc = start.startsWith('ORC') && bytes.read(bytes.size - 4, 3).toString() === 'ORC';
  const container = CONTAINERS.find(([, signature]) => start.startsWith(signature))?.[0];
  const unread = isOrc
    ? 'ORC, which is not read'
    : UNREAD.find(([, signature, at]) => start.startsWith(signature, at))?.[0];
  if (container || !unread) return container;
  throw new UnreadableFile(
    `It is ${unread}. Save the data as CSV, JSON, Parquet, Avro or xlsx, plain or in gzip, bzip2, Zstandard or zip.`,
  );
}

export function refuseUnlessTable(start: string): void {
  const found = NOT_TABLES.find(([pattern]) => pattern.test(start));
  if (found) throw new UnreadableFile(`It is ${found[1]}.`);
}
