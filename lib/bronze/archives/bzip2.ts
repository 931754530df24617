import { CHUNK_BYTES } from '../bytes.ts';

const END_OF_STREAM = 0x177245385090n;

/** Gives `take` each chunk of all the streams. */
export async function bunzip2(packed: Buffer, take: (chunk: Buffer) => void): Promise<void> {
  // The library takes a file that stops after a block for whole. The mark is followed by a checksum, and up to 7 bits.
  const tail = BigInt(`0x${packed.subarray(-11).toString('hex')}`) >> 32n;
  if (![0n, 1n, 2n, 3n, 4n, 5n, 6n, 7n].some((bits) => BigInt.asUintN(48, tail >> bits) === END_OF_STREAM))
    throw new Error('its end is missing');
  const { default: bzip } = await import('seek-bzip');
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  let at = 0;
  function writeByte(byte: number): void {
    chunk[at++] = byte;
    if (at < chunk.length) return;
    take(Buffer.from(chunk));
    at = 0;
  }
  bzip.decode(packed, { writeByte }, true);
  take(chunk.subarray(0, at));
}
