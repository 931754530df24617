import { LosslessNumber } from 'lossless-json';
import { bytesCell, type Cell, instantCell } from '../duckdb/query.ts';

/** Athena gives every value as text. This makes of it the cell that a local query gives. */
export function cellOf(text: string | undefined, type: string | undefined): Cell {
  if (text === undefined) return null;
  switch (type) {
    case 'boolean':
      return text === 'true';
    case 'tinyint':
    case 'smallint':
    case 'integer':
    case 'bigint':
      return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
    case 'float':
    case 'real':
    case 'double':
      return Number(text);
    case 'decimal':
      return new LosslessNumber(text);
    case 'varbinary':
      return bytesCell(Buffer.from(text.replace(/\s/g, ''), 'hex'));
    case 'timestamp':
    case 'timestamp with time zone':
      return instantOf(text);
    default:
      return text;
  }
}

/** A time in a named zone other than UTC stays as Athena wrote it. */
function instantOf(text: string): string {
  const [, date, time, fraction = '', offset = 'Z'] =
    /^(\S+) ([\d:]+)(?:\.(\d+))?(?: UTC| ([+-]\d\d:\d\d))?$/.exec(text) ?? [];
  const instant = new Date(`${date}T${time}${offset}`);
  if (Number.isNaN(instant.getTime())) return text;
  return instantCell(instant.toISOString().slice(0, -4) + fraction.padEnd(6, '0'));
}
