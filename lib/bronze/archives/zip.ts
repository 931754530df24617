import { isUtf8 } from 'node:buffer';
import type { Entry, ZipFile } from 'yauzl';
import { messageOf } from '../../errors.ts';
import { grouped } from '../../wording.ts';
import type { Bytes } from '../bytes.ts';
import { LIMITS } from '../limits.ts';
import { UnreadableFile } from '../unreadable.ts';

export interface ZipEntry {
  readonly name: string;
  readonly size: number;
  readonly packedSize: number;
  readonly checksum: number;
  readonly method: number;
  readonly encrypted: boolean;
  /** Where its packed bytes begin. */
  start(): Promise<number>;
}

/** Names are labels only, and nothing is written under them, so yauzl need not refuse `../`. */
const OPTIONS = { lazyEntries: true, autoClose: false, decodeStrings: false, validateEntrySizes: false };
const MAX_NAME_BYTES = 1024;

/** The files in a zip, without its folders. Its directory is read in place, so its size costs no memory. */
export async function zipEntries(bytes: Bytes): Promise<ZipEntry[]> {
  const { default: yauzl } = await import('yauzl');
  const reader = new (class extends yauzl.RandomAccessReader {
    override read(
      buffer: Buffer,
      offset: number,
      length: number,
      position: number,
      done: (error: null, bytes: number) => void,
    ): void {
      queueMicrotask(() => done(null, bytes.read(position, length).copy(buffer, offset)));
    }
  })();
  const entries: ZipEntry[] = [];
  try {
    const zip = await yauzl.fromRandomAccessReaderPromise(reader, bytes.size, OPTIONS);
    if (zip.entryCount > LIMITS.members) throw tooManyMembers();
    for await (const entry of zip.eachEntry()) entries.push(entryOf(zip, entry));
  } catch (error) {
    throw error instanceof UnreadableFile ? error : noDirectory(error);
  }
  return entries.filter(({ name }) => !name.endsWith('/'));
}

export const tooManyMembers = (): UnreadableFile =>
  new UnreadableFile(`It holds more than ${grouped(LIMITS.members)} files. Split it.`);

function entryOf(zip: ZipFile, entry: Entry): ZipEntry {
  const name = entry.fileNameRaw.subarray(-MAX_NAME_BYTES);
  return {
    name: name.toString(isUtf8(name) ? 'utf8' : 'latin1').replaceAll('\\', '/'),
    size: entry.uncompressedSize,
    packedSize: entry.compressedSize,
    checksum: entry.crc32,
    method: entry.compressionMethod,
    encrypted: entry.isEncrypted(),
    start: () =>
      zip.readLocalFileHeaderPromise(entry, { minimal: true }).then(
        ({ fileDataStart }) => fileDataStart,
        (error: unknown) => Promise.reject(noDirectory(error)),
      ),
  };
}

const noDirectory = (error: unknown): UnreadableFile =>
  new UnreadableFile(
    `It is a zip or workbook whose list of files is cut off or damaged (${messageOf(error).split('.', 1)}). Copy it again.`,
  );
