import { readFileSync } from 'node:fs';
import avsc from 'avsc';
import { withSession } from '../../lib/engines/duckdb/session.ts';
import { walk } from '../../lib/storage/walk.ts';

/** The files below a folder, outside bronze, in whose name or decoded content a text occurs. */
export function tracesOf(folder: string, text: string) {
  return withSession(async (session) => {
    async function decoded(path: string) {
      if (path.endsWith('.parquet'))
        return JSON.stringify(await session.rows(`FROM read_parquet('${path}', hive_partitioning = false)`));
      if (!path.endsWith('.avro')) return '';
      const records = await avsc.createFileDecoder(path, { parseHook: lenientLongs }).toArray();
      return JSON.stringify(records, (_, value) =>
        value?.type === 'Buffer' ? Buffer.from(value).toString() : value,
      );
    }
    const found: string[] = [];
    for (const { path, route } of walk(folder).filter((file) => !file.route.startsWith('/bronze/')))
      if ([route, readFileSync(path, 'latin1'), await decoded(path)].some((each) => each.includes(text)))
        found.push(route);
    return found;
  });
}

/** A snapshot's id is beyond what avsc's own long holds. */
const long = avsc.types.LongType.__with({
  fromBuffer: (bytes) => String(bytes.readBigInt64LE()),
  toBuffer: () => Buffer.alloc(8),
  fromJSON: String,
  toJSON: String,
  isValid: (value) => typeof value === 'string',
  compare: () => 0,
});

const lenientLongs = (schema) => avsc.Type.forSchema(schema, { registry: { long } });
