import { hasCode } from '../../errors.ts';

// Parquet has no type for durations. Writers store a count of ticks, and note the unit in metadata of their own.

const ARROW_DURATION = 18;
const ARROW_TICKS = [1, 1e3, 1e6, 1e9];
export const SPARK_SCHEMA = 'org.apache.spark.sql.parquet.row.metadata';
const SPARK_INTERVAL = /"name":"([^"\\]*)","type":"interval (?:day|hour|minute|second)/g;

/** For each column that is a duration, its ticks in a second. */
export function durationColumns(metadata: ReadonlyMap<string, string>): Map<string, number> {
  const spark = metadata.get(SPARK_SCHEMA) ?? '';
  return new Map([
    ...Array.from(spark.matchAll(SPARK_INTERVAL), ([, name = '']): [string, number] => [name, 1e6]),
    ...arrowDurations(Buffer.from(metadata.get('ARROW:schema') ?? '', 'base64')),
  ]);
}

/** Walks the FlatBuffers of Arrow's Message.fbs and Schema.fbs, which pandas, pyarrow and Polars write. */
function arrowDurations(message: Buffer): [string, number][] {
  const follow = (at: number): number => at + message.readUInt32LE(at);
  /** Where a table's field lies, or 0 if it has its default. */
  const slot = (table: number, field: number): number => {
    const slots = table - message.readInt32LE(table);
    const offset =
      4 + 2 * field < message.readUInt16LE(slots) ? message.readUInt16LE(slots + 4 + 2 * field) : 0;
    return offset && table + offset;
  };
  const durations: [string, number][] = [];
  try {
    const schema = follow(slot(follow(message.readInt32LE(0) === -1 ? 8 : 4), 2));
    const fields = follow(slot(schema, 1));
    for (let index = 0; index < message.readUInt32LE(fields); index++) {
      const field = follow(fields + 4 + 4 * index);
      if (message[slot(field, 2)] !== ARROW_DURATION) continue;
      const [name, unit] = [follow(slot(field, 0)), slot(follow(slot(field, 3)), 0)];
      const ticks = ARROW_TICKS[unit ? message.readUInt16LE(unit) : 1] ?? 1;
      durations.push([message.toString('utf8', name + 4, name + 4 + message.readUInt32LE(name)), ticks]);
    }
  } catch (error) {
    // The schema is optional, and other readers too do without one that is absent or damaged.
    if (!hasCode(error, 'ERR_OUT_OF_RANGE', 'ERR_BUFFER_OUT_OF_BOUNDS')) throw error;
  }
  return durations;
}
