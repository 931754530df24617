import { randomBytes } from 'node:crypto';
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import avsc from 'avsc/etc/browser/avsc-types.js';
import { messageOf, PitwallError } from '../errors.ts';

// Avro object container files. avsc's own are streams that drop the `field-id` attributes.

const MAGIC = Buffer.from('Obj\x01');

/** avsc packs each value before it asks for the next, so one buffer serves them all. */
const longBytes = Buffer.alloc(8);

export const long = avsc.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: (value: bigint) => {
    longBytes.writeBigInt64LE(value);
    return longBytes;
  },
  fromJSON: BigInt,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint',
  compare: (a: bigint, b: bigint) => Number(a > b) - Number(a < b),
});

const sync = { type: 'fixed', name: 'sync', size: 16 };
export const HEADER = JSON.stringify({
  type: 'record',
  name: 'header',
  fields: [
    { name: 'magic', type: { type: 'fixed', name: 'magic', size: MAGIC.length } },
    { name: 'meta', type: { type: 'map', values: 'bytes' } },
    { name: 'sync', type: sync },
  ],
});
export const BLOCK = JSON.stringify({
  type: 'record',
  name: 'block',
  fields: [
    { name: 'count', type: 'long' },
    { name: 'data', type: 'bytes' },
    { name: 'sync', type: sync },
  ],
});

const compiled = new Map<string, avsc.Type>();

export function typeOf(schema: string): avsc.Type {
  const type = compiled.get(schema) ?? avsc.Type.forSchema(JSON.parse(schema), { registry: { long } });
  compiled.set(schema, type);
  return type;
}

interface Container<T> {
  /** The header's properties, its schema among them. */
  readonly meta: Readonly<Record<string, Buffer>>;
  readonly records: readonly T[];
}

/** Every `long` is a bigint. */
export function encodeAvro(
  schema: object,
  records: readonly object[],
  properties: Readonly<Record<string, string>>,
): Buffer {
  const meta = Object.entries({ ...properties, 'avro.schema': JSON.stringify(schema) });
  return encode({ meta: Object.fromEntries(meta.map(([key, value]) => [key, Buffer.from(value)])), records });
}

/** The records as `schema` names their fields, which are matched by id. A file that does not fit it is refused. */
export const decodeAvro = <T>(location: string, file: Buffer, schema: object): readonly T[] =>
  decode<T>(location, file, schema).records;

/** The records by the writer's own schema. */
export const decodeAsWritten = <T>(location: string, file: Buffer): Container<T> => decode<T>(location, file);

/** The file with its records changed. Its header, and the fields that `schema` does not know, stay as they are. */
export async function rewriteAvro<T extends object>(
  location: string,
  file: Buffer,
  schema: object,
  change: (record: T) => Promise<T>,
): Promise<Buffer> {
  const { meta, records } = decode<T>(location, file, schema);
  const changed: T[] = [];
  for (const record of records) changed.push(await change(record));
  return encode({ meta, records: changed });
}

function encode({ meta, records }: Container<object>): Buffer {
  const type = typeOf(String(meta['avro.schema']));
  const marker = randomBytes(sync.size);
  const header = typeOf(HEADER).toBuffer({
    magic: MAGIC,
    meta: { ...meta, 'avro.codec': Buffer.from('deflate') },
    sync: marker,
  });
  if (records.length === 0) return header;
  const data = deflateRawSync(Buffer.concat(records.map((record) => type.toBuffer(record))));
  return Buffer.concat([
    header,
    typeOf(BLOCK).toBuffer({ count: BigInt(records.length), data, sync: marker }),
  ]);
}

function decode<T>(location: string, file: Buffer, schema?: object): Container<T> {
  try {
    const header = decodeAt<{ meta: Record<string, Buffer>; sync: Buffer }>(typeOf(HEADER), file, 0);
    const { meta } = header.value;
    const codec = meta['avro.codec']?.toString() ?? 'null';
    if (codec !== 'null' && codec !== 'deflate') throw new Error(`the ${codec} codec is not supported`);
    const theirs = String(meta['avro.schema']);
    const ours = schema ? JSON.stringify(schema) : theirs;
    const written = theirs === ours ? ours : renamed(theirs, ours);
    const type = typeOf(written);
    const records: T[] = [];
    for (let offset = header.offset; offset < file.length; ) {
      const block = decodeAt<{ count: bigint; data: Buffer; sync: Buffer }>(typeOf(BLOCK), file, offset);
      const data = codec === 'deflate' ? inflateRawSync(block.value.data) : block.value.data;
      let position = 0;
      for (let left = block.value.count; left > 0; left--) {
        const record = decodeAt<T>(type, data, position);
        records.push(record.value);
        position = record.offset;
      }
      if (position !== data.length || !block.value.sync.equals(header.value.sync))
        throw new Error('a block is damaged');
      offset = block.offset;
    }
    if (written !== ours) checkRecords(typeOf(ours), records);
    return { meta: { ...meta, 'avro.schema': Buffer.from(written) }, records };
  } catch (error) {
    throw new PitwallError(`${location} cannot be read as Iceberg's Avro: ${messageOf(error)}.`);
  }
}

/** The writer's schema with the reader's names. Writers differ in names, and the spec knows a field only by its id. */
function renamed(writer: string, reader: string): string {
  const names = new Map<number, string>();
  JSON.parse(reader, (_, node) => {
    if (node?.['field-id'] !== undefined) names.set(node['field-id'], node.name);
    return node;
  });
  const schema = JSON.parse(writer, (_, node) => {
    const id = node?.['field-id'];
    return id === undefined ? node : { ...node, name: names.get(id) ?? `field_${id}` };
  });
  return JSON.stringify(schema);
}

function checkRecords(type: avsc.Type, records: readonly unknown[]): void {
  const errorHook = (path: string[]): never => {
    throw new Error(`its ${path.join('.')} is missing or of another type`);
  };
  for (const record of records) if (!type.isValid(record)) type.isValid(record, { errorHook });
}

export function decodeAt<T>(type: avsc.Type, bytes: Buffer, offset: number): { value: T; offset: number } {
  const decoded = type.decode(bytes, offset);
  if (decoded.offset < 0) throw new Error('it ends too soon');
  return decoded;
}
