import { groupBy } from '../../collections.ts';
import type { Projection } from '../../iceberg/scan.ts';
import type { Columns, Field, PrimitiveType } from '../../iceberg/schema.ts';
import { identifier, identifiers, literal } from '../../sql.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { parquetSchemas } from './parquet-schema.ts';
import { withoutDeleted } from './position-deletes.ts';
import { project } from './projection.ts';
import { fileList } from './session.ts';
import { sqlType } from './types.ts';

export interface FileToRead {
  readonly key: string;
  /** The keys of the position delete files that may name its rows. */
  readonly deletes?: readonly string[];
  readonly projection?: Projection;
}

/** A SELECT of Iceberg data files. Columns are matched by field id, and NULL in files that lack them. */
export async function selectFiles(
  store: ObjectStore,
  fields: readonly Field[],
  files: readonly FileToRead[],
): Promise<string> {
  if (files.length === 0) {
    const nulls = fields.map(({ name, type }) => `CAST(NULL AS ${sqlType(type)}) AS ${identifier(name)}`);
    return `SELECT ${nulls.join(', ')} WHERE false`;
  }
  const isFlat = fields.every(({ type }) => typeof type === 'string');
  const located = await Promise.all(
    files.map(async (file) => ({ ...file, path: await store.localPath(file.key) })),
  );
  const plain = located.filter((file) => isFlat && !file.projection);
  const others = located.filter((file) => !isFlat || file.projection);
  const selects = [
    ...(plain.length > 0 ? [await selectById(store, fields, plain)] : []),
    ...(others.length > 0 ? await selectProjected(store, fields, others) : []),
  ];
  return selects.length > 1 ? `SELECT * FROM (${selects.join(' UNION ALL ')})` : selects.join();
}

interface LocalFile extends FileToRead {
  readonly path: string;
}

const readFiles = (files: readonly LocalFile[], options = ''): string =>
  `read_parquet(${fileList(files.map(({ path }) => path))}, hive_partitioning = false${options})`;

async function selectById(
  store: ObjectStore,
  fields: readonly Field[],
  files: readonly LocalFile[],
): Promise<string> {
  const schema = fields.map(
    ({ id, name, type }) =>
      `${id}: {name: ${literal(name)}, type: ${literal(sqlType(type))}, default_value: NULL}`,
  );
  return `
    SELECT ${identifiers(fields.map(({ name }) => name))}
    FROM ${readFiles(files, `, schema = MAP {${schema.join(', ')}}`)} AS data ${await withoutDeleted(store, files)}`;
}

/** Looks into each file first. There is one SELECT for all those that are read alike. */
async function selectProjected(
  store: ObjectStore,
  fields: readonly Field[],
  files: readonly LocalFile[],
): Promise<string[]> {
  const schemas = await parquetSchemas(files.map(({ path }) => path));
  const projected = files.map((file) => {
    const columns = schemas.get(file.path) ?? [];
    return { ...file, columns, values: project(store.uri(file.key), columns, fields, file.projection) };
  });
  const groups = groupBy(projected, ({ columns, values }) => JSON.stringify([columns, values]));
  const selects = [...groups.values()].map(async (group) => {
    const { columns, values } = group[0] as (typeof group)[number];
    return `
      SELECT ${fields.map(({ name }, index) => `${values[index]} AS ${identifier(name)}`).join(', ')}
      FROM ${readFiles(group)} AS data (${columns.map((_, index) => `_${index}`).join(', ')})
      ${await withoutDeleted(store, group)}`;
  });
  return Promise.all(selects);
}

/** Athena runs these casts too, and its plain TIMESTAMP rounds to milliseconds. */
const castType = (type: PrimitiveType): string => (type === 'timestamp' ? 'TIMESTAMP(6)' : sqlType(type));

/** A SELECT of exactly the declared columns of another, cast to their types. */
export function selectAs(columns: Columns, select: string): string {
  const casts = Object.entries(columns).map(
    ([name, { type }]) => `CAST(${identifier(name)} AS ${castType(type)}) AS ${identifier(name)}`,
  );
  return `SELECT ${casts.join(', ')} FROM (${select}\n) AS selected`;
}
