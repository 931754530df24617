import { type Bytes, chunksOf } from '../bytes.ts';

const INPUT_BYTES = 2 ** 16;
/** The shortest frame has 8 bytes, so one piece of input cannot take more steps than this without output. */
const MAX_IDLE_STEPS = INPUT_BYTES / 8 + 2;

/** Unpacks all the frames of Zstandard, which Node 20's zlib lacks, with its makers' decoder as WebAssembly. */
export async function* unzstd(bytes: Bytes): AsyncGenerator<Buffer> {
  const { ZSTDDecoder } = await import('zstddec/stream');
  const decoder = new ZSTDDecoder();
  await decoder.init();

  let idleSteps = 0;
  function* input(): Generator<Buffer> {
    for (const chunk of chunksOf(bytes)) {
      for (let at = 0; at < chunk.length; at += INPUT_BYTES) {
        idleSteps = 0;
        yield chunk.subarray(at, at + INPUT_BYTES);
      }
    }
  }
  for (const output of decoder.decodeStreaming(input())) {
    if (output.length > 0) yield Buffer.from(output.buffer, output.byteOffset, output.length);
    // The library passes on none of the decoder's errors: it would try the same step for ever.
    else if (++idleSteps > MAX_IDLE_STEPS) throw new Error('invalid Zstandard data');
  }
}
