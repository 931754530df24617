import { groupBy } from '../collections.ts';
import { Content, type DataFile } from './data-file.ts';
import type { ManifestEntry } from './manifest.ts';
import type { Snapshot } from './metadata.ts';
import { partitionId } from './partition.ts';
import type { TableId } from './table.ts';
import type { Deletion } from './table-change.ts';

/** The field ids of a position delete file's columns. */
export const DELETE_FIELD_IDS = { file_path: 2147483546, pos: 2147483545 } as const;

/** In the summary of every snapshot that Pitwall writes. */
export const OWN_SNAPSHOT = { 'engine-name': 'pitwall' } as const;

/** Other engines may remove a data file and leave its delete files, which the summary's totals then still count. */
export const mayHaveDanglingDeletes = (snapshot: Snapshot | undefined): boolean =>
  Number(snapshot?.summary['total-position-deletes']) > 0 &&
  snapshot?.summary['engine-name'] !== OWN_SNAPSHOT['engine-name'];

/** What follows the table's folder in a path. It is the same in every spelling, and after a move. */
export const withinTable = (table: TableId, path: string): string =>
  path.split(`/${table.folder}/`).at(-1) ?? '';

/** The one data file that a position delete file names, where its manifest says that there is only one. */
export function referencedPath(file: DataFile): string | undefined {
  const [lower, upper] = [file.lower_bounds, file.upper_bounds].map((bounds) =>
    bounds?.find(({ key }) => key === DELETE_FIELD_IDS.file_path)?.value.toString(),
  );
  return file.referenced_data_file ?? (lower === upper ? lower : undefined);
}

/** Given live entries, finds for a data file those of the position deletes that may name its rows. */
export function deleteIndex(
  table: TableId,
  entries: readonly ManifestEntry[],
): (data: ManifestEntry) => ManifestEntry[] {
  const scopeOf = ({ data_file: file }: ManifestEntry): string => {
    const path = referencedPath(file);
    return path ? withinTable(table, path) : partitionId(file.partition);
  };
  const deletes = groupBy(
    entries.filter((entry) => entry.data_file.content === Content.positionDeletes),
    scopeOf,
  );
  return ({ data_file: file, sequence_number: sequence }) =>
    [withinTable(table, file.file_path), partitionId(file.partition)]
      .flatMap((scope) => deletes.get(scope) ?? [])
      .filter((entry) => entry.sequence_number >= sequence);
}

/** Equal bounds on its paths are how every reader since Iceberg 1.4 knows that it names one data file. */
export function toDeleteFile({ file, added }: Deletion, path: string): DataFile {
  const bounds = [{ key: DELETE_FIELD_IDS.file_path, value: Buffer.from(file.path) }];
  return {
    content: Content.positionDeletes,
    file_path: path,
    file_format: 'PARQUET',
    partition: file.partition,
    record_count: BigInt(added.rows),
    file_size_in_bytes: BigInt(added.bytes),
    column_sizes: null,
    value_counts: null,
    null_value_counts: null,
    nan_value_counts: null,
    lower_bounds: bounds,
    upper_bounds: bounds,
    referenced_data_file: file.path,
  };
}
