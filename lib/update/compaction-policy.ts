import { sum } from '../collections.ts';
import type { TableDeclaration } from '../define/model.ts';
import { tableDefinition } from '../define/model.ts';
import { targetFileBytes } from '../engines/duckdb/table-writer.ts';
import type { TableDefinition } from '../iceberg/commit.ts';
import type { DeleteFile, ScannedFile } from '../iceberg/scan.ts';
import { byPartition } from '../iceberg/scan.ts';
import type { Thresholds } from '../state/thresholds.ts';

// Which files are written again: by a run, as it changes their partitions, and by maintenance.

interface Sized {
  readonly bytes: number;
}

/** A partition may have this many data files under half the target size, and a data file this many delete files. */
const MAX_FILES = { unfilled: 8, deletes: 4 };

const tinyBytes = ({ tinyFileBytes }: Thresholds, table: TableDefinition): number =>
  Math.min(tinyFileBytes, targetFileBytes(table) / 1024);

/** Whether it costs less to write again than to keep apart. */
export const isTiny = (thresholds: Thresholds, table: TableDefinition, { bytes }: Sized): boolean =>
  bytes < tinyBytes(thresholds, table);

const isUnfilled = (table: TableDefinition, { bytes }: Sized): boolean => bytes < targetFileBytes(table) / 2;

/**
 * The files to merge into a new one, so that at most `most` are left. Only files of like size are merged, so a row
 * is written again a few times in all, however many runs add to them.
 */
function toMerge<File extends Sized>(files: readonly File[], tiny: number, most: number): File[] {
  const sorted = files.toSorted((a, b) => a.bytes - b.bytes);
  const merged = sorted.filter(({ bytes }) => bytes < tiny);
  if (sorted.length - merged.length < most) return merged;
  for (const file of sorted.slice(merged.length)) {
    const isCrowded = sorted.length - merged.length >= most;
    if (!isCrowded && file.bytes > 2 * sum(merged, ({ bytes }) => bytes)) break;
    merged.push(file);
  }
  return merged;
}

/** Of the files in the partitions that a run changes, those to write again. `lost` counts the rows that it takes from each. */
export function filesToRewrite(
  thresholds: Thresholds,
  table: TableDeclaration,
  files: readonly ScannedFile[],
  lost: (file: ScannedFile) => number,
): ScannedFile[] {
  const definition = tableDefinition(table);
  const isWorn = (file: ScannedFile): boolean => {
    const deleted = lost(file) + sum(file.deletes, ({ rows }) => rows);
    // Rows can be counted from the manifests only while each delete file names one data file.
    if (table.writeMode === 'copy-on-write' || file.deletes.some(({ isShared }) => isShared))
      return deleted > 0;
    return deleted === file.rows || deleted * thresholds.rowsPerDelete > file.rows;
  };
  const crowded = [...byPartition(files).values()].flatMap((own) =>
    toMerge(
      own.filter((file) => isUnfilled(definition, file) && !isWorn(file)),
      tinyBytes(thresholds, definition),
      MAX_FILES.unfilled,
    ),
  );
  return files.filter((file) => isWorn(file) || crowded.includes(file));
}

/** The file's delete files that its next one takes in. */
export const deletesToMerge = ({ tinyFileBytes }: Thresholds, { deletes }: ScannedFile): DeleteFile[] =>
  toMerge(deletes, tinyFileBytes / 8, MAX_FILES.deletes);

/** Maintenance has the time to leave no deletes, and at most one unfilled file in a partition. */
export function filesToTidy(table: TableDefinition, files: readonly ScannedFile[]): ScannedFile[] {
  return [...byPartition(files).values()].flatMap((own) => {
    const untidy = own.filter((file) => file.deletes.length > 0 || isUnfilled(table, file));
    return untidy.length > 1 || untidy[0]?.deletes.length ? untidy : [];
  });
}
