import { appendFileSync } from 'node:fs';
import { pipeline, Readable, type Transform } from 'node:stream';
import { crc32, createGunzip, createInflateRaw, gunzipSync } from 'node:zlib';
import { hasCode, messageOf } from '../../errors.ts';
import { type Bytes, chunksOf, gather, onDisk } from '../bytes.ts';
import { inMib, LIMITS } from '../limits.ts';
import { UnreadableFile } from '../unreadable.ts';
import { bunzip2 } from './bzip2.ts';
import type { ZipEntry } from './zip.ts';
import { unzstd } from './zstd.ts';

const STREAMING = { chunkSize: 2 ** 18 };
/** A stream costs more to set up than a file of this size does to unpack. It cannot grow beyond 33 MiB. */
const SMALL_GZIP_BYTES = 2 ** 15;
const [STORED, DEFLATED] = [0, 8];

/** Unpacks the archives in one bronze file, which share one allowance of bytes. */
export interface Unpacker {
  decompress(codec: 'gzip' | 'zstd' | 'bzip2', bytes: Bytes): Promise<Bytes>;
  extract(zip: Bytes, entry: ZipEntry): Promise<Bytes>;
  /** Counts bytes that were made in another way, such as a sheet's text. */
  limited(chunks: Iterable<Buffer> | AsyncIterable<Buffer>): AsyncIterable<Buffer>;
  /** Refuses, before any work is done, what would exceed the allowance. */
  expect(bytes: number): void;
}

export function unpacker(packedBytes: number, scratchPath: () => string): Unpacker {
  const allowance = Math.min(
    LIMITS.unpackedBytes,
    Math.max(LIMITS.anyRatioBytes, packedBytes * LIMITS.ratio),
  );
  let used = 0;

  function expect(bytes: number): void {
    if (used + bytes <= allowance) return;
    throw new UnreadableFile(
      `It unpacks to more than ${inMib(allowance)}, the limit for an archive of its size. Unpack it, or split it.`,
    );
  }

  async function* counted(
    chunks: Iterable<Buffer> | AsyncIterable<Buffer>,
    inflater?: Transform,
  ): AsyncGenerator<Buffer> {
    // A failure on either side ends the iteration with its error, so the callback has nothing to do.
    const output = inflater
      ? pipeline(Readable.from(chunks, { highWaterMark: 1 }), inflater, () => {})
      : chunks;
    try {
      for await (const chunk of output) {
        expect(chunk.length);
        used += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw error instanceof UnreadableFile ? error : damaged(messageOf(error));
    }
  }

  const gunzipped = (bytes: Bytes): AsyncGenerator<Buffer> =>
    bytes.size > SMALL_GZIP_BYTES
      ? counted(chunksOf(bytes), createGunzip(STREAMING))
      : counted(gunzipWhole(bytes));

  /** Its decoder cannot be paused, so what it gives waits on disk. */
  async function unbzip(bytes: Bytes): Promise<Bytes> {
    const path = scratchPath();
    await bunzip2(bytes.read(0, bytes.size), (chunk) => {
      expect(chunk.length);
      used += chunk.length;
      appendFileSync(path, chunk);
    }).catch((error) => {
      throw error instanceof UnreadableFile || hasCode(error, 'ENOSPC') ? error : damaged(messageOf(error));
    });
    return onDisk(path);
  }

  return {
    expect,
    limited: counted,
    decompress: (codec, bytes) =>
      codec === 'bzip2'
        ? unbzip(bytes)
        : gather(codec === 'gzip' ? gunzipped(bytes) : counted(unzstd(bytes)), scratchPath()),

    async extract(zip, entry) {
      if (entry.encrypted)
        throw new UnreadableFile('It is locked with a password. Pack it again without one.');
      if (entry.method !== STORED && entry.method !== DEFLATED) {
        throw new UnreadableFile(
          'It is packed by a method other than Deflate. Pack it again as an ordinary zip.',
        );
      }
      expect(entry.size);
      const start = await entry.start();
      const inflater = entry.method === DEFLATED ? createInflateRaw(STREAMING) : undefined;
      const bytes = await gather(
        counted(chunksOf(zip, start, start + entry.packedSize), inflater),
        scratchPath(),
      );
      let checksum = 0;
      for (const chunk of chunksOf(bytes)) checksum = crc32(chunk, checksum);
      if (checksum !== entry.checksum) throw damaged('wrong checksum');
      return bytes;
    },
  };
}

function* gunzipWhole(bytes: Bytes): Generator<Buffer> {
  yield gunzipSync(bytes.read(0, bytes.size));
}

const damaged = (cause: string): UnreadableFile =>
  new UnreadableFile(`It cannot be unpacked (${cause}), so it is cut short or damaged. Copy it again.`);
