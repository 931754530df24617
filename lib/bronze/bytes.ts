import { accessSync, closeSync, constants, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { digest } from '../digest.ts';
import { MIB } from './limits.ts';

export const CHUNK_BYTES = MIB;

/** The content of a file, in memory if it is small and on disk if not. */
export interface Bytes {
  readonly size: number;
  /** Gives fewer bytes where the content ends. */
  read(start: number, length: number): Buffer;
  readonly path?: string;
  /** Whether a reader may change the file at that path. */
  readonly isScratch?: boolean;
}

export function inMemory(content: Buffer): Bytes {
  return { size: content.length, read: (start, length) => content.subarray(start, start + length) };
}

export function onDisk(path: string): Bytes {
  accessSync(path, constants.R_OK);
  const { size } = statSync(path);
  return {
    size,
    path,
    read(start, length) {
      const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, size - start)));
      if (buffer.length === 0) return buffer;
      const file = openSync(path, 'r');
      try {
        return buffer.subarray(0, readSync(file, buffer, 0, buffer.length, start));
      } finally {
        closeSync(file);
      }
    },
  };
}

export function* chunksOf(bytes: Bytes, start = 0, end = bytes.size): Generator<Buffer> {
  for (let at = start; at < Math.min(end, bytes.size); at += CHUNK_BYTES) {
    yield bytes.read(at, Math.min(CHUNK_BYTES, end - at));
  }
}

/** Gathers chunks in memory until they outgrow one, and then in the file at `path`. */
export async function gather(chunks: AsyncIterable<Buffer> | Iterable<Buffer>, path: string): Promise<Bytes> {
  const held: Buffer[] = [];
  let heldBytes = 0;
  let spilled = false;
  const spill = (): void => {
    writeFileSync(path, Buffer.concat(held.splice(0)), { flag: 'a' });
    [heldBytes, spilled] = [0, true];
  };
  for await (const chunk of chunks) {
    held.push(chunk);
    heldBytes += chunk.length;
    if (heldBytes > CHUNK_BYTES) spill();
  }
  if (!spilled) return inMemory(Buffer.concat(held));
  spill();
  return onDisk(path);
}

/** A content's digest, from those of its chunks. */
export const joinDigests = (digests: readonly string[]): string =>
  digests.length === 1 ? digests.join() : digest(digests.join());

export const digestOf = (bytes: Bytes): string =>
  bytes.size <= CHUNK_BYTES
    ? digest(bytes.read(0, bytes.size))
    : joinDigests(Array.from(chunksOf(bytes), digest));
