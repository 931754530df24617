import { sum } from '../collections.ts';
import type { WrittenFile } from './data-file.ts';
import type { Partition } from './partition.ts';
import type { DeleteFile, ScannedFile } from './scan.ts';

/** Some rows of a data file that go, while the file stays. */
export interface Deletion {
  readonly file: ScannedFile;
  /** It names those rows, and all that the `merged` ones do. */
  readonly added: DeleteFile;
  /** The file's earlier delete files whose place it takes. */
  readonly merged: readonly DeleteFile[];
}

/** What one snapshot does to a table. It is plain JSON, to pass between steps. */
export interface TableChange {
  /** Partitions whose whole content becomes their files in `added`. Other added files are appended. */
  readonly replaced: readonly Partition[];
  /** The files that go: among them, all that those partitions held when the change was worked out. */
  readonly removed: readonly ScannedFile[];
  readonly added: readonly WrittenFile[];
  /** @default none */
  readonly deletions?: readonly Deletion[];
  /** Whether its manifests are to name no file that has gone, now or earlier: an entry has the file's bounds. @default false */
  readonly leavesNoTrace?: boolean;
}

export const NO_CHANGE: TableChange = { replaced: [], removed: [], added: [] };

export const isEmpty = ({ removed, added, deletions = [] }: TableChange): boolean =>
  removed.length + added.length + deletions.length === 0;

/** The keys of the files that were written for it. */
export const writtenKeys = ({ added, deletions = [] }: TableChange): string[] =>
  [...added, ...deletions.map((deletion) => deletion.added)].map(({ key }) => key);

const rowsIn = (files: readonly { readonly rows: number }[]): number => sum(files, ({ rows }) => rows);

/** The rows of some data files that are not deleted. A shared delete file goes only with all that it names. */
export function liveRowsIn(files: readonly ScannedFile[]): number {
  const deletes = new Map(files.flatMap((file) => file.deletes.map((each) => [each.key, each] as const)));
  return rowsIn(files) - rowsIn([...deletes.values()]);
}

/** By how much it raises the table's row count. */
export const rowsGained = ({ added, removed, deletions = [] }: TableChange): number =>
  rowsIn(added) - liveRowsIn(removed) - sum(deletions, (each) => each.added.rows - rowsIn(each.merged));

/** The data files that it touches, as they are afterwards. */
export const touchedFiles = ({ added, deletions = [] }: TableChange): (ScannedFile | WrittenFile)[] => [
  ...deletions.map(({ file, added: own, merged }) => ({
    ...file,
    deletes: [...file.deletes.filter(({ key }) => !merged.some((each) => each.key === key)), own],
  })),
  ...added,
];

export function filesAfter(
  files: readonly ScannedFile[],
  change: TableChange,
): (ScannedFile | WrittenFile)[] {
  const touched = touchedFiles(change);
  const outdated = new Set([...change.removed, ...touched].map(({ key }) => key));
  return [...files.filter(({ key }) => !outdated.has(key)), ...touched];
}
