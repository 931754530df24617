import { PitwallError } from '../../errors.ts';
import type { ColumnMetrics } from '../../iceberg/data-file.ts';
import { orRebuild } from '../../iceberg/evolution.ts';
import { type Field, isPrimitive } from '../../iceberg/schema.ts';
import { identifier } from '../../sql.ts';
import { fileList, type Session } from './session.ts';

type Entries<T> = readonly { readonly key: string; readonly value: T }[];

/** A row of `COPY ... (RETURN_STATS)`. */
export interface FileStats {
  readonly filename: string;
  readonly count: string;
  readonly file_size_bytes: string;
  readonly column_statistics: Entries<Entries<string>>;
  readonly partition_keys: Entries<string> | null;
}

/** For each file's path, how many NaNs each double column has, by field id. */
export type NanCounts = ReadonlyMap<string, Readonly<Record<number, number>>>;

/** A finite number, or a day or time in the years 1 to 9999. */
const PLAIN_BOUND = /^(-?\d+(\.\d+)?(e[+-]\d+)?|\d{4}-\d\d-\d\d( [\d:.]+)?)$/;

const statistic = (entries: Entries<string> | undefined, name: string): string | undefined =>
  entries?.find(({ key }) => key === name)?.value;

/** DuckDB's own `has_nan` tells only of a file's last row group. */
export async function countNans(
  session: Session,
  fields: readonly Field[],
  files: readonly FileStats[],
): Promise<NanCounts> {
  const counts = fields
    .filter(({ type }) => type === 'double')
    .map(
      ({ id, name }) =>
        `CAST(count(CASE WHEN isnan(data.${identifier(name)}) THEN 1 END) AS DOUBLE) AS "${id}"`,
    );
  if (counts.length === 0 || files.length === 0) return new Map();
  const rows = await session.rows<Record<number, number> & { _file: string }>(`
    SELECT data."data file" AS _file, ${counts.join(', ')}
    FROM read_parquet(${fileList(files.map((file) => file.filename))}, hive_partitioning = false, filename = 'data file') AS data
    GROUP BY data."data file"`);
  return new Map(rows.map((row) => [row._file, row]));
}

/** The metrics for a file's manifest entry. Throws if it has NULLs where another engine has forbidden them. */
export function metricsOf(
  table: string,
  fields: readonly Field[],
  file: FileStats,
  nans: NanCounts,
): ColumnMetrics[] {
  const columns = new Map(file.column_statistics.map(({ key, value }) => [key, value]));
  return fields.flatMap(({ id, name, type, required }) => {
    const stats = columns.get(identifier(name));
    const nulls = Number(statistic(stats, 'null_count'));
    if (required && nulls > 0) {
      throw new PitwallError(
        `Another engine made ${table}.${name} NOT NULL, and some rows have no value for it. ` +
          `Make the column optional again. ${orRebuild(table)}`,
      );
    }
    if (!isPrimitive(type)) return [];
    // Bounds are optional, and a wrong one makes readers skip rows: leave out any that are in doubt.
    const [min, max] = [statistic(stats, 'min'), statistic(stats, 'max')];
    const isPlain = (bound = ''): boolean => type === 'string' || PLAIN_BOUND.test(bound);
    const bytes = Number(statistic(stats, 'column_size_bytes'));
    return {
      fieldId: id,
      name,
      type,
      bytes,
      nulls,
      nans: nans.get(file.filename)?.[id],
      ...(isPlain(min) && isPlain(max) && { min, max }),
    };
  });
}
