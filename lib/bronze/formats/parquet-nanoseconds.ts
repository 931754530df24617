import { appendFileSync, statSync, truncateSync } from 'node:fs';
import type { Session } from '../../engines/duckdb/session.ts';
import { onDisk } from '../bytes.ts';
import { blameFile } from '../unreadable.ts';
import { aboutValue, type Warning } from '../warnings.ts';

// DuckDB cuts nanoseconds to microseconds, in silence, in two of Parquet's three kinds of timestamp. So we change
// such a column's type in the footer of a scratch copy. The patterns are of Thrift's compact protocol, in hex.

/** As `parquet_schema` shows the logical type of a column that is "adjusted to UTC". */
export const ZONED_NANOSECONDS = 'Time%Type(isAdjustedToUTC=1,%NanoSeconds()%';

/** A footer is followed by its length and the file's signature. */
const TAIL_BYTES = 8;

function footerOf(path: string): { start: number; hex: string } {
  const bytes = onDisk(path);
  const length = bytes.read(bytes.size - TAIL_BYTES, 4).readUInt32LE();
  const start = bytes.size - TAIL_BYTES - length;
  return { start, hex: bytes.read(start, length).toString('hex') };
}

function appendFooter(path: string, hex: string): void {
  const tail = Buffer.from('....PAR1');
  tail.writeUInt32LE(hex.length / 2);
  appendFileSync(path, Buffer.concat([Buffer.from(hex, 'hex'), tail]));
}

/**
 * Clears that flag, in place, which leaves the values as they are and has DuckDB read all their digits.
 * The schema begins the footer, so the first matches are the `count` columns.
 */
export function keepNanoseconds(path: string, count: number): void {
  if (count === 0) return;
  const { start, hex } = footerOf(path);
  let left = count;
  // The logical type TIME or TIMESTAMP, the flag, and the unit NANOS.
  const cleared = hex.replace(/(?<=[78]c)11(?=1c3c00000000)/g, (flag, at: number) =>
    at % 2 === 0 && left-- > 0 ? '12' : flag,
  );
  truncateSync(path, start);
  appendFooter(path, cleared);
}

/** INT96 has no such flag. To see what is cut, a second footer has it read as twelve plain bytes for a moment. */
export async function int96Warning(
  session: Session,
  path: string,
  scan: string,
  { name, sql }: { readonly name: string; readonly sql: string },
): Promise<Warning[]> {
  // The first bytes are the nanoseconds of the day, the least significant first.
  const bytes = [11, 9, 7, 5, 3, 1].map((at) => `substr(cell, ${at}, 2)`);
  const { size } = statSync(path);
  // A column's physical type, its repetition, and the beginning of its name.
  appendFooter(path, footerOf(path).hex.replace(/150625(0[024]18)/g, '150e151815$1'));
  const [cut] = await session
    .rows<{ count: number; row: number; nanos: number }>(`
      SELECT CAST(count(*) AS DOUBLE) AS count, CAST(min(place) AS DOUBLE) AS "row", CAST(arg_min(nanos, place) AS DOUBLE) AS nanos
      FROM (
        SELECT place, CAST(concat('0x', ${bytes.join(', ')}) AS BIGINT) AS nanos
        FROM (SELECT file_row_number + 1 AS place, hex(${sql}) AS cell FROM ${scan}) WHERE cell IS NOT NULL
      ) WHERE nanos % 1000 <> 0`)
    // Of a very large file only the footer is here. Damage shows when the rows are read.
    .catch((error: unknown) => blameFile(error) && [])
    .finally(() => truncateSync(path, size));
  if (!cut?.count) return [];
  const time =
    new Date(cut.nanos / 1e6).toISOString().slice(11, 20) + String(cut.nanos % 1e9).padStart(9, '0');
  const message = `${aboutValue(name, cut.row, time, cut.count)} was cut to microseconds. To keep every digit, export it as text, or as INT64 in place of INT96 and declare it a string.`;
  return [{ check: 'rounded', count: cut.count, message }];
}
