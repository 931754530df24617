import { grouped } from '../wording.ts';
import { UnreadableFile } from './unreadable.ts';

export const MIB = 2 ** 20;

export const LIMITS = {
  fileBytes: 4096 * MIB,
  /** Of all that one bronze file holds. */
  unpackedBytes: 4096 * MIB,
  /** Tables shrink about tenfold. An archive may unpack to this many times its size, or to `anyRatioBytes`. */
  ratio: 200,
  anyRatioBytes: 256 * MIB,
  archiveDepth: 3,
  members: 2 ** 16,
  rowBytes: 4 * MIB,
  columns: 16_384,
  /** A JSON value that cannot be read row by row. */
  jsonValueBytes: 64 * MIB,
  /** The values within it. Parsed, the shortest take twenty times the room. */
  jsonValues: 5_000_000,
  jsonDepth: 64,
  /** The shared strings of a workbook, and its other parts that are not sheets. */
  workbookPartBytes: 128 * MIB,
  /** Text that a dataset reads in one piece. Node has no longer string. */
  wholeTextBytes: 500 * MIB,
} as const;

export const inMib = (bytes: number): string => `${grouped(Math.floor(bytes / MIB))} MiB`;

export function refuseIfLarger(bytes: number, limit: number): void {
  if (bytes > limit)
    throw new UnreadableFile(`It is larger than ${inMib(limit)}. Split it into several files.`);
}
