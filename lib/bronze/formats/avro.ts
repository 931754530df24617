import { crc32, inflateRawSync } from 'node:zlib';
import avsc from 'avsc/etc/browser/avsc-types.js';
import { messageOf } from '../../errors.ts';
import { BLOCK, decodeAt, HEADER, long, typeOf } from '../../iceberg/avro.ts';
import { structOf } from '../../iceberg/column-type.ts';
import type { FieldType } from '../../iceberg/schema.ts';
import { bunzip2 } from '../archives/bzip2.ts';
import { unzstd } from '../archives/zstd.ts';
import { type Bytes, CHUNK_BYTES, inMemory } from '../bytes.ts';
import { LIMITS } from '../limits.ts';
import { UnreadableFile } from '../unreadable.ts';
import { plainNames } from './avro-schema.ts';
import { readingOf } from './avro-values.ts';

/** A block is held in memory. */
const MAX_BLOCK_BYTES = 4 * LIMITS.jsonValueBytes;

function bounded(): { take(chunk: Buffer): void; whole(): Buffer } {
  const chunks: Buffer[] = [];
  let size = 0;
  return {
    take(chunk) {
      size += chunk.length;
      if (size > MAX_BLOCK_BYTES) throw new Error('a block is too large');
      chunks.push(chunk);
    },
    whole: () => Buffer.concat(chunks),
  };
}

const CODECS = new Map<string, (block: Buffer) => Buffer | Promise<Buffer>>([
  ['null', (block) => block],
  ['deflate', (block) => inflateRawSync(block, { maxOutputLength: MAX_BLOCK_BYTES })],
  [
    'snappy',
    async (block) => {
      const data = (await import('snappyjs')).default.uncompress(block.subarray(0, -4));
      if (crc32(data) !== block.readUInt32BE(block.length - 4)) throw new Error('wrong checksum');
      return data;
    },
  ],
  [
    'zstandard',
    async (block) => {
      const { take, whole } = bounded();
      for await (const chunk of unzstd(inMemory(block))) take(chunk);
      return whole();
    },
  ],
  [
    'bzip2',
    async (block) => {
      const { take, whole } = bounded();
      await bunzip2(block, take);
      return whole();
    },
  ],
]);

export interface AvroFile {
  /** Of a row, which is a struct. */
  readonly type: FieldType;
  /** Its rows as one JSON array. */
  json(): AsyncGenerator<Buffer>;
}

const damaged = (error: unknown): UnreadableFile =>
  error instanceof UnreadableFile
    ? error
    : new UnreadableFile(`It is Avro that is cut short or damaged (${messageOf(error)}). Export it again.`);

export function openAvro(bytes: Bytes): AvroFile {
  let offset = 0;
  function next<T>(schema: string): T {
    for (let length = CHUNK_BYTES / 8; ; length *= 8) {
      const found = typeOf(schema).decode(bytes.read(offset, length), 0);
      if (found.offset < 0 && (offset + length >= bytes.size || length > MAX_BLOCK_BYTES))
        throw new Error('it ends too soon');
      if (found.offset < 0) continue;
      offset += found.offset;
      return found.value;
    }
  }
  try {
    const { meta, sync } = next<{ meta: Record<string, Buffer>; sync: Buffer }>(HEADER);
    const codec = meta['avro.codec']?.toString() ?? 'null';
    const unpack = CODECS.get(codec);
    if (!unpack)
      throw new UnreadableFile(
        `It is Avro packed with ${codec}, which is not read. Export it with one of: ${[...CODECS.keys()].slice(1).join(', ')}.`,
      );
    const schema = plainNames(JSON.parse(String(meta['avro.schema'])));
    const decoder = avsc.Type.forSchema(schema as never, { registry: { long }, wrapUnions: true });
    const reading = readingOf(schema);
    const isRecord = typeof reading.type !== 'string' && reading.type.type === 'struct';
    return {
      type: isRecord ? reading.type : structOf([['value', reading.type]]),
      async *json() {
        try {
          let before = '[';
          while (offset < bytes.size) {
            const block = next<{ count: bigint; data: Buffer; sync: Buffer }>(BLOCK);
            const data = await unpack(block.data);
            if (!block.sync.equals(sync) || block.count > MAX_BLOCK_BYTES)
              throw new Error('a block has the wrong mark');
            let [text, at] = ['', 0];
            for (let left = Number(block.count); left > 0; left--) {
              const { value, offset: end } = decodeAt<never>(decoder, data, at);
              text += `${before}${isRecord ? reading.json(value) : `{"value":${reading.json(value)}}`}`;
              [before, at] = [',\n', end];
              if (text.length < CHUNK_BYTES && left > 1) continue;
              yield Buffer.from(text);
              text = '';
            }
            if (at !== data.length) throw new Error('a block has bytes to spare');
          }
          yield Buffer.from(before === '[' ? '[]' : ']');
        } catch (error) {
          throw damaged(error);
        }
      },
    };
  } catch (error) {
    throw damaged(error);
  }
}
