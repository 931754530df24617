import { randomBytes } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import avsc from 'avsc';
import { messageOf, PitwallError } from '../errors.ts';
import { filled } from './single-value.ts';

// Avro object container files. avsc's own are streams that drop the `field-id` attributes.

const MAGIC = Buffer.from('Obj\x01');

const long = avsc.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: (value: bigint) => filled(8, (bytes) => bytes.writeBigInt64LE(value)),
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Number(a > b) - Number(a < b),
});

const sync = { type: 'fixed', name: 'sync', size: 16 };
const HEADER = JSON.stringify({
  type: 'record',
  name: 'header',
  fields: [
    { name: 'magic', type: { type: 'fixed', name: 'magic', size: MAGIC.length } },
    { name: 'meta', type: { type: 'map', values: 'bytes' } },
    { name: 'sync', type: sync },
  ],
});
const BLOCK = JSON.stringify({
  type: 'record',
  name: 'block',
  fields: [
    { name: 'count', type: 'long' },
    { name: 'data', type: 'bytes' },
    { name: 'sync', type: sync },
  ],
});

const compiled = new Map<string, avsc.Type>();

function typeOf(schema: string): avsc.Type {
  const type = compiled.get(schema) ?? avsc.Type.forSchema(JSON.parse(schema), { registry: { long } });
  compiled.set(schema, type);
  return type;
}

/** Every `long` is a bigint. */
export function encodeAvro(
  schema: object,
  records: readonly object[],
  properties: Readonly<Record<string, string>>,
): Buffer {
  const json = JSON.stringify(schema);
  const type = typeOf(json);
  const meta = Object.entries({ ...properties, 'avro.schema': json, 'avro.codec': 'deflate' });
  const marker = randomBytes(sync.size);
  const header = typeOf(HEADER).toBuffer({
    magic: MAGIC,
    meta: Object.fromEntries(meta.map(([key, value]) => [key, Buffer.from(value)])),
    sync: marker,
  });
  if (records.length === 0) return header;
  const data = deflateRawSync(Buffer.concat(records.map((record) => type.toBuffer(record))));
  return Buffer.concat([
    header,
    typeOf(BLOCK).toBuffer({ count: BigInt(records.length), data, sync: marker }),
  ]);
}

export function decodeAvro<T>(location: string, file: Buffer): T[] {
  try {
    const header = decodeAt<{ meta: Record<string, Buffer> }>(typeOf(HEADER), file, 0);
    const codec = header.value.meta['avro.codec']?.toString() ?? 'null';
    if (codec !== 'null' && codec !== 'deflate') throw new Error(`the ${codec} codec is not supported`);
    const type = typeOf(String(header.value.meta['avro.schema']));
    const records: T[] = [];
    for (let offset = header.offset; offset < file.length; ) {
      const block = decodeAt<{ count: bigint; data: Buffer }>(typeOf(BLOCK), file, offset);
      const data = codec === 'deflate' ? inflateRawSync(block.value.data) : block.value.data;
      for (let left = block.value.count, position = 0; left > 0; left--) {
        const record = decodeAt<T>(type, data, position);
        records.push(record.value);
        position = record.offset;
      }
      offset = block.offset;
    }
    return records;
  } catch (error) {
    throw new PitwallError(`${location} cannot be read as Avro: ${messageOf(error)}.`);
  }
}

function decodeAt<T>(type: avsc.Type, bytes: Buffer, offset: number): { value: T; offset: number } {
  const decoded = type.decode(bytes, offset);
  if (decoded.offset < 0) throw new Error('it ends too soon');
  return decoded;
}
