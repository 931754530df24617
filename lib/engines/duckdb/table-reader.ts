import { groupBy, sum } from '../../collections.ts';
import type { DeleteFile, Projection } from '../../iceberg/scan.ts';
import type { Columns, Field } from '../../iceberg/schema.ts';
import { identifier, literal } from '../../sql.ts';
import type { FileReader } from '../../storage/object-store.ts';
import { parquetSchemas } from './parquet-schema.ts';
import { applyingDeletes } from './position-deletes.ts';
import { project } from './projection.ts';
import { fileList } from './session.ts';
import { castType, sqlType } from './types.ts';

export interface FileToRead {
  readonly key: string;
  readonly rows?: number;
  /** The position delete files that may name its rows. */
  readonly deletes?: readonly DeleteFile[];
  /** Only the rows that these name are read. @default all are */
  readonly onlyDeletedBy?: readonly DeleteFile[];
  readonly projection?: Projection;
}

/** The columns that say where a row is: its file's index among those given, and its position there. No table has such names. */
export const FILE = '"#file"';
export const POSITION = '"#position"';

/** A SELECT of Iceberg data files. Columns are matched by field id, and NULL in files that lack them. */
export async function selectFiles(
  store: FileReader,
  fields: readonly Field[],
  files: readonly FileToRead[],
  { withPositions = false } = {},
): Promise<string> {
  if (files.length === 0) {
    const nulls = fields.map(({ name, type }) => `CAST(NULL AS ${sqlType(type)}) AS ${identifier(name)}`);
    return `SELECT ${[...nulls, ...(withPositions ? [`0 AS ${FILE}, 0 AS ${POSITION}`] : [])].join(', ')} WHERE false`;
  }
  const isFlat = fields.every(({ type }) => typeof type === 'string');
  const located = await Promise.all(
    files.map(async (file, index) => ({ ...file, index, path: await store.localPath(file.key) })),
  );
  const readings = [
    ...byId(
      fields,
      located.filter((file) => isFlat && !file.projection),
    ),
    ...(await projected(
      store,
      fields,
      located.filter((file) => !isFlat || file.projection),
    )),
  ];
  const selects = readings.flatMap((reading) =>
    Array.from(groupBy(reading.files, (file) => !file.onlyDeletedBy).values(), async (alike) => {
      const values = fields.map(({ name }, at) => `${reading.values[at]} AS ${identifier(name)}`);
      const positions = `[${alike.map(({ index }) => index)}][CAST(data.file_index AS BIGINT) + 1] AS ${FILE}, data.file_row_number AS ${POSITION}`;
      return `
        SELECT ${[...values, ...(withPositions ? [positions] : [])].join(', ')}
        FROM ${readFiles(alike, reading.options)} AS data ${reading.aliases} ${await applyingDeletes(store, alike)}`;
    }),
  );
  const all = await Promise.all(selects);
  return all.length > 1 ? `SELECT * FROM (${all.join(' UNION ALL ')})` : all.join();
}

/** The rows of some files that are not among those of others. Of a file that both have, that is what the others have since deleted. */
export function rowsNotIn(files: readonly FileToRead[], others: readonly FileToRead[]): FileToRead[] {
  const deletesThere = new Map(others.map(({ key, deletes = [] }) => [key, deletes]));
  return files.flatMap((file) => {
    const onlyDeletedBy = deletesThere
      .get(file.key)
      ?.filter(({ key }) => !file.deletes?.some((each) => each.key === key));
    return onlyDeletedBy?.length === 0 ? [] : { ...file, onlyDeletedBy };
  });
}

interface LocalFile extends FileToRead {
  readonly index: number;
  readonly path: string;
}

/** Files that are read alike. Their columns go by number, so that none of a user's hides DuckDB's `file_index`. */
interface Reading {
  readonly files: readonly LocalFile[];
  readonly options: string;
  readonly aliases: string;
  /** The SQL for each field. */
  readonly values: readonly string[];
}

/** DuckDB expects an anti join to leave a fifth of the rows, and deletes leave nearly all. */
const ANTI_JOIN_ESTIMATE = 1 / 5;

/** DuckDB takes every file to be as long as the first, and would then build its hash tables on the wrong side. */
function readFiles(files: readonly LocalFile[], options: string): string {
  const rows =
    sum(files, (file) => file.rows ?? 0) /
    (files.some(({ deletes }) => deletes?.length) ? ANTI_JOIN_ESTIMATE : 1);
  const estimate = rows > 0 ? `, explicit_cardinality = ${Math.ceil(rows)}` : '';
  return `read_parquet(${fileList(files.map(({ path }) => path))}, hive_partitioning = false${estimate}${options})`;
}

function byId(fields: readonly Field[], files: readonly LocalFile[]): Reading[] {
  const schema = fields.map(
    ({ id, type }, at) => `${id}: {name: '_${at}', type: ${literal(sqlType(type))}, default_value: NULL}`,
  );
  return [
    {
      files,
      options: `, schema = MAP {${schema.join(', ')}}`,
      aliases: '',
      values: fields.map((_, at) => `_${at}`),
    },
  ];
}

/** Looks into each file first. */
async function projected(
  store: FileReader,
  fields: readonly Field[],
  files: readonly LocalFile[],
): Promise<Reading[]> {
  if (files.length === 0) return [];
  const schemas = await parquetSchemas(files.map(({ path }) => path));
  const described = files.map((file) => {
    const columns = schemas.get(file.path) ?? [];
    return { ...file, columns, values: project(store.uri(file.key), columns, fields, file.projection) };
  });
  const groups = groupBy(described, ({ columns, values }) => JSON.stringify([columns, values]));
  return Array.from(groups.values(), (alike) => {
    const { columns, values } = alike[0] as (typeof alike)[number];
    return {
      files: alike,
      options: '',
      aliases: `(${columns.map((_, index) => `_${index}`).join(', ')})`,
      values,
    };
  });
}

/** A SELECT of exactly the declared columns of another, cast to their types. */
export function selectAs(columns: Columns, select: string): string {
  const casts = Object.entries(columns).map(
    ([name, { type }]) => `CAST(${identifier(name)} AS ${castType(type)}) AS ${identifier(name)}`,
  );
  return `SELECT ${casts.join(', ')} FROM (${select}\n) AS selected`;
}
