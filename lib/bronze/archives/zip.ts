import { isUtf8 } from 'node:buffer';
import { hasCode } from '../../errors.ts';
import type { Bytes } from '../bytes.ts';
import { LIMITS, MIB } from '../limits.ts';
import { UnreadableFile } from '../unreadable.ts';

// Reads a zip's central directory in place, so an archive of any size costs no memory.
// Offsets are those of PKWARE's APPNOTE, section 4.3.

const END = { signature: Buffer.from('PK\x05\x06'), bytes: 22 };
const ZIP64_LOCATOR = { signature: 0x07064b50, bytes: 20 };
const ENTRY = { signature: 0x02014b50, bytes: 46 };
const LOCAL_HEADER_BYTES = 30;
const MAX_COMMENT_BYTES = 0xffff;
const MAX_DIRECTORY_BYTES = 32 * MIB;
const IN_ZIP64_FIELD = 0xffffffff;

export interface ZipEntry {
  readonly name: string;
  readonly size: number;
  readonly packedSize: number;
  readonly checksum: number;
  readonly method: number;
  readonly encrypted: boolean;
  /** Where its packed bytes begin. */
  start(): number;
}

/** The files in a zip, without its folders. Their names are labels only: nothing is written under them. */
export function zipEntries(zip: Bytes): ZipEntry[] {
  return withinBounds(() => {
    const directory = directoryOf(zip);
    const entries: ZipEntry[] = [];
    for (let at = 0; at < directory.length; ) {
      if (directory.readUInt32LE(at) !== ENTRY.signature) throw noDirectory();
      if (entries.length === LIMITS.members) throw tooManyMembers();
      const record = directory.subarray(at);
      entries.push(entryOf(zip, record));
      at += ENTRY.bytes + record.readUInt16LE(28) + record.readUInt16LE(30) + record.readUInt16LE(32);
    }
    return entries.filter(({ name }) => !name.endsWith('/'));
  });
}

export const tooManyMembers = (): UnreadableFile =>
  new UnreadableFile(`It holds more than ${LIMITS.members.toLocaleString('en-US')} files. Split it.`);

function directoryOf(zip: Bytes): Buffer {
  const tailBytes = Math.min(zip.size, ZIP64_LOCATOR.bytes + END.bytes + MAX_COMMENT_BYTES);
  const tail = zip.read(zip.size - tailBytes, tailBytes);
  const end = tail.lastIndexOf(END.signature);
  if (end < 0) throw noDirectory();
  let [size, start] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
  const locator = end - ZIP64_LOCATOR.bytes;
  if (locator >= 0 && tail.readUInt32LE(locator) === ZIP64_LOCATOR.signature) {
    const record = zip.read(long(tail, locator + 8), 56);
    [size, start] = [long(record, 40), long(record, 48)];
  }
  if (start + size > zip.size) throw noDirectory();
  if (size > MAX_DIRECTORY_BYTES) throw tooManyMembers();
  return zip.read(start, size);
}

function entryOf(zip: Bytes, record: Buffer): ZipEntry {
  const nameEnd = ENTRY.bytes + record.readUInt16LE(28);
  const name = record.subarray(ENTRY.bytes, nameEnd);
  const wide = zip64Field(record.subarray(nameEnd, nameEnd + record.readUInt16LE(30)));
  let taken = 0;
  const field = (at: number): number =>
    record.readUInt32LE(at) === IN_ZIP64_FIELD ? long(wide, 8 * taken++) : record.readUInt32LE(at);
  const [size, packedSize, offset] = [field(24), field(20), field(42)];
  return {
    name: name.toString(isUtf8(name) ? 'utf8' : 'latin1').replaceAll('\\', '/'),
    size,
    packedSize,
    checksum: record.readUInt32LE(16),
    method: record.readUInt16LE(10),
    encrypted: (record.readUInt16LE(8) & 1) === 1,
    start: () =>
      withinBounds(() => {
        const header = zip.read(offset, LOCAL_HEADER_BYTES);
        return offset + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
      }),
  };
}

function zip64Field(extra: Buffer): Buffer {
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  return extra.subarray(at + 4);
}

const long = (buffer: Buffer, at: number): number => Number(buffer.readBigUInt64LE(at));

const noDirectory = (): UnreadableFile =>
  new UnreadableFile('It is a zip or workbook whose list of files is cut off or damaged. Copy it again.');

function withinBounds<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw hasCode(error, 'ERR_OUT_OF_RANGE', 'ERR_BUFFER_OUT_OF_BOUNDS') ? noDirectory() : error;
  }
}
