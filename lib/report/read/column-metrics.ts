import { compareText, groupBy, sum } from '../../collections.ts';
import { Content, type DataFile } from '../../iceberg/data-file.ts';
import { deleteIndex, referencedPath } from '../../iceberg/deletes.ts';
import { liveEntries } from '../../iceberg/manifest.ts';
import { readManifestList } from '../../iceberg/manifest-list.ts';
import { type Field, isPrimitive } from '../../iceberg/schema.ts';
import { decodeValue } from '../../iceberg/single-value.ts';
import type { PublishedTable } from '../../state/published.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import type { ColumnProfile } from '../contents.ts';
import { binsFor, placeOf, type Scale, scaleOf, spreadOver } from './histogram.ts';

// What Iceberg's manifests say of a column, over all its files and without opening one.

/** Writers may cut a text's bound to this length, and raise the last character of an upper one. */
const TRUNCATED_LENGTH = 16;

interface CountedFile extends DataFile {
  /** How many of its rows are deleted. Its metrics still cover them. */
  readonly deleted: number;
}

export async function dataFilesOf(
  store: ObjectStore,
  { table, snapshot }: PublishedTable,
): Promise<CountedFile[]> {
  const entries = await liveEntries(store, table, await readManifestList(store, table, snapshot));
  const deletesOf = deleteIndex(table, entries);
  return entries
    .filter((entry) => entry.data_file.content === Content.data)
    .map((entry) => {
      const deletes = deletesOf(entry).map((each) => each.data_file);
      // One that names several files does not say how many rows it takes from each.
      const rowsOf = (file: DataFile): number =>
        referencedPath(file) ? Number(file.record_count) : Number.NaN;
      return { ...entry.data_file, deleted: sum(deletes, rowsOf) };
    })
    .filter((file) => file.deleted !== Number(file.record_count));
}

/**
 * What a file does not say is left unknown. The histogram has counts only if the column's values follow the files.
 * Undefined if the metrics may be those of deleted rows, as they are unless all of such a file's values are alike.
 */
export function profileFromMetrics(
  { id, type }: Field,
  files: readonly CountedFile[],
): ColumnProfile | undefined {
  const metric = <T>(all: readonly { key: number; value: T }[] | null): T | undefined =>
    all?.find(({ key }) => key === id)?.value;
  const rowsIn = (file: CountedFile): number => Number(file.record_count) - file.deleted;
  const nullsIn = (file: CountedFile): number =>
    Math.min(rowsIn(file), Number(metric(file.null_value_counts) ?? Number.NaN));
  const isUniform = (file: CountedFile): boolean => {
    const [nulls, lower, upper] = [
      metric(file.null_value_counts),
      metric(file.lower_bounds),
      metric(file.upper_bounds),
    ];
    return nulls === file.record_count || (nulls === 0n && !!lower && !!upper && lower.equals(upper));
  };
  if (files.some((file) => file.deleted !== 0 && !(file.deleted > 0 && isUniform(file)))) return undefined;

  const share = sum(files, nullsIn) / sum(files, rowsIn);
  const nulls = Number.isNaN(share) ? undefined : share;
  if (!isPrimitive(type)) return { nulls };

  const ranges: { min: string; max: string; rows: number }[] = [];
  for (const file of files.filter((each) => nullsIn(each) !== rowsIn(each))) {
    const [lower, upper] = [metric(file.lower_bounds), metric(file.upper_bounds)];
    if (!lower || !upper) return { nulls };
    const rows = rowsIn(file) - (nullsIn(file) || 0);
    ranges.push({ min: decodeValue(type, lower), max: decodeValue(type, upper), rows });
  }
  const scale = scaleOf(type);
  const sorted = ranges.flatMap(({ min, max }) => [min, max]).sort(orderOf(scale));
  const [min, max] = [sorted[0], sorted.at(-1)];
  if (min === undefined || max === undefined) return { nulls };
  if (!scale) return { nulls, min: uncut(min), max: uncut(max), commonest: wholeFileValues(ranges) };

  const places = ranges.map((each) => ({
    ...each,
    from: placeOf(scale, each.min),
    to: placeOf(scale, each.max),
  }));
  const [from, to] = [placeOf(scale, min), placeOf(scale, max)];
  const bins = binsFor(scale, from, to);
  // A sample of the files would show only a part of such a column: a year, or a date within it.
  const followsFiles = places.every((each) => each.to - each.from <= (to - from) / 2);
  return { nulls, min, max, histogram: bins && followsFiles ? spreadOver(bins, places) : bins };
}

/** Longs that one double stands for are told apart as integers. */
function orderOf(scale: Scale | undefined): (a: string, b: string) => number {
  if (scale === 'integer') return (a, b) => Number(BigInt(a) - BigInt(b));
  return scale === 'number'
    ? (a, b) => Number(a) - Number(b)
    : (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));
}

function uncut(bound: string): string {
  const letters = [...bound];
  return letters.length < TRUNCATED_LENGTH ? bound : `${letters.slice(0, TRUNCATED_LENGTH - 1).join('')}…`;
}

/** The rows of each value, if no file has two: a text that the table is partitioned by. */
function wholeFileValues(
  ranges: readonly { min: string; max: string; rows: number }[],
): ColumnProfile['commonest'] {
  if (ranges.some(({ min, max }) => min !== max)) return undefined;
  return [...groupBy(ranges, ({ min }) => min)]
    .map(([value, own]) => ({ value, rows: sum(own, ({ rows }) => rows) }))
    .sort((a, b) => b.rows - a.rows || compareText(a.value, b.value));
}
