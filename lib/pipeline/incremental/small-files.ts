import { sum } from '../../collections.ts';
import { targetFileBytes } from '../../engines/duckdb/table-writer.ts';
import type { TableDefinition } from '../../iceberg/commit.ts';
import type { ScannedFile } from '../../iceberg/scan.ts';
import { byPartition } from '../../iceberg/scan.ts';

/** As a share of the table's target size: a file that costs less to write again than to keep apart, and one that is full. */
const [TINY, FULL] = [1 / 1024, 1 / 2];

/** A partition may have this many files that are not full. */
const MAX_UNFILLED = 8;

/**
 * The files to merge with rows that are appended to their partitions. Only files of like size are merged, so a row
 * is written again a few times in all, and the number of files stays bounded however many runs append.
 */
export function smallFiles(table: TableDefinition, files: readonly ScannedFile[]): ScannedFile[] {
  const target = targetFileBytes(table);
  return [...byPartition(files).values()].flatMap((own) => {
    const unfilled = own.filter(({ bytes }) => bytes < FULL * target).sort((a, b) => a.bytes - b.bytes);
    const merged = unfilled.filter(({ bytes }) => bytes < TINY * target);
    if (unfilled.length - merged.length < MAX_UNFILLED) return merged;
    for (const file of unfilled.slice(merged.length)) {
      const isCrowded = unfilled.length - merged.length >= MAX_UNFILLED;
      if (!isCrowded && file.bytes > 2 * sum(merged, ({ bytes }) => bytes)) break;
      merged.push(file);
    }
    return merged;
  });
}
