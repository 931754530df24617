import { pack, sum } from '../collections.ts';
import { targetFileBytes } from '../engines/duckdb/table-writer.ts';
import type { Target } from '../engines/engine.ts';
import type { WrittenFile } from '../iceberg/data-file.ts';
import { byPartition } from '../iceberg/scan.ts';
import { countRows } from '../sources/candidates.ts';
import type { StagedFile } from '../state/ledger-file.ts';

/** Rows that are made one by one from those of staged files. */
export interface RowsByFile {
  readonly files: readonly StagedFile[];
  /** For use after FROM: what is made of the files whose ids lie from `first` to `last`. */
  within(first: number, last: number): string;
}

/** Few tables need more, and only the first round goes by it. */
const BYTES_A_CELL = 8;
/** The share of the target size that a round aims at, which leaves room for uneven files. */
const FILL = 0.9;

/**
 * Writes the rows a few staged files at a time, as many as fill one data file in a large partition. DuckDB cannot
 * roll files over while it partitions, so one that outgrew the target size would have to be written again.
 */
export async function writeInRounds(
  { definition, fields }: Target,
  partitions: number,
  { files, within }: RowsByFile,
  write: (rows: string) => Promise<WrittenFile[]>,
): Promise<WrittenFile[]> {
  const targetBytes = targetFileBytes(definition);
  const waiting = files.toSorted((a, b) => a.id - b.id);
  const written: WrittenFile[] = [];
  let rows = (partitions * targetBytes) / (fields.length * BYTES_A_CELL);
  while (waiting.length > 0) {
    const round = waiting.splice(0, pack(waiting, rows, (file) => file.rows)[0]?.length);
    const added = await write(within(round[0]?.id ?? 0, round.at(-1)?.id ?? 0));
    written.push(...added);
    if (added.length > 0) rows = (countRows(round) * FILL * targetBytes) / bytesInLargePartition(added);
  }
  return written;
}

/** The largest, but at most twice the mean: rounds that suited a far larger one would leave crumbs in all others. */
function bytesInLargePartition(files: readonly WrittenFile[]): number {
  const partitions = byPartition(files).values();
  const sizes = Array.from(partitions, (own) => sum(own, ({ bytes }) => bytes)).sort((a, b) => b - a);
  return Math.min(sizes[0] ?? 0, (2 * sum(sizes, Number)) / sizes.length);
}
