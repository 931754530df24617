import { createReadStream, createWriteStream, writeFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { fileList, type Session } from '../../engines/duckdb/session.ts';
import { parseSqlType } from '../../engines/duckdb/types.ts';
import { identifier, identifiers, literal } from '../../sql.ts';
import type { Bytes } from '../bytes.ts';
import type { ParquetColumn, ParquetRows } from '../contents.ts';
import type { Field, KnownNames } from '../fields.ts';
import { columnKey } from '../names.ts';
import { blameFile, UnreadableFile } from '../unreadable.ts';
import { bytesCell } from '../values/binary.ts';
import { nestedCell } from '../values/nested.ts';
import type { Warning } from '../warnings.ts';
import { durationColumns, SPARK_SCHEMA } from './parquet-durations.ts';
import { int96Warning, keepNanoseconds, ZONED_NANOSECONDS } from './parquet-nanoseconds.ts';

const MAGIC = 'PAR1';

interface Column {
  readonly name: string;
  readonly sql: string;
  readonly type: string;
}

/** The virtual columns by which DuckDB tells us where a row is from. A real column of such a name hides one. */
const VIRTUAL = /^(file_index|file_row_number)$/i;

/** DuckDB reads a decimal of more digits as a double. */
const MAX_DECIMAL_DIGITS = 38;

export const scanParquet = (
  paths: readonly string[],
  aliases?: readonly string[],
  bytesAreText = true,
): string =>
  `read_parquet(${fileList(paths)}, hive_partitioning = false, binary_as_string = ${bytesAreText})${aliases ? ` AS _parquet(${identifiers(aliases)})` : ''}`;

export async function readParquet(session: Session, bytes: Bytes, known: KnownNames): Promise<ParquetRows> {
  if (bytes.read(bytes.size - MAGIC.length, MAGIC.length).toString('latin1') !== MAGIC) {
    throw new UnreadableFile('It is Parquet without its footer, so it was cut short. Export it again.');
  }
  let path = bytes.path ?? session.scratchPath();
  if (!bytes.path) writeFileSync(path, bytes.read(0, bytes.size));
  const texts = (select: string): Promise<[string, string, string][]> =>
    session.rows<Record<string, unknown>>(select).then(
      (rows) => rows.map((row) => Object.values(row).slice(0, 3).map(String) as [string, string, string]),
      (error: unknown) => Promise.reject(blameFile(error)),
    );
  const footer = await texts(`
    SELECT 'note' AS kind, try(decode(key)) AS name, try(decode(value)) AS note FROM parquet_kv_metadata(${fileList([path])})
    UNION ALL
    SELECT CASE WHEN "precision" > ${MAX_DECIMAL_DIGITS} THEN 'long' WHEN type = 'INT96' THEN 'int96'
      WHEN logical_type LIKE ${literal(ZONED_NANOSECONDS)} THEN 'zoned' END AS kind, name, type_length
    FROM parquet_schema(${fileList([path])}) WHERE kind IS NOT NULL`);
  const noted = (kind: string): Map<string, string> =>
    new Map(footer.flatMap(([each, ...rest]) => (each === kind ? [rest] : [])));
  const durations = durationColumns(noted('note'));
  const zoned = footer.flatMap(([kind, name]) => (kind === 'zoned' ? [name] : []));
  // Spark has no more than microseconds to write.
  const int96 = noted('note').has(SPARK_SCHEMA) ? [] : [...noted('int96').keys()];
  if (zoned.length + int96.length > 0 && bytes.path && !bytes.isScratch) {
    path = session.scratchPath();
    await pipeline(createReadStream(bytes.path), createWriteStream(path));
  }
  keepNanoseconds(path, zoned.length);

  const bytesAreText = !known.readsBytes;
  const schema = await texts(`DESCRIBE FROM ${scanParquet([path], undefined, bytesAreText)}`);
  const aliases = schema.some(([name]) => VIRTUAL.test(name)) ? schema.map((_, at) => `c${at}`) : undefined;
  const scan = scanParquet([path], aliases, bytesAreText);

  /** A struct that holds a known name gives its fields too, with dots. */
  async function expanded(name: string, sql: string, type: string): Promise<Column[]> {
    const column = { name, sql, type };
    if (!/^STRUCT.*\)$/s.test(type) || !known.stems.has(columnKey(name))) return [column];
    const inner: Column[] = [];
    for (const [field, fieldType] of await texts(
      `DESCRIBE SELECT s.* FROM (SELECT ${sql} AS s FROM ${scan})`,
    )) {
      inner.push(...(await expanded(`${name}.${field}`, `(${sql}).${identifier(field)}`, fieldType)));
    }
    // A column of the file itself wins over a field of the same name.
    const own = new Set(schema.map(([each]) => columnKey(each)));
    const fresh = inner.filter((each) => !own.has(columnKey(each.name)));
    if (!fresh.some((each) => known.keys.has(columnKey(each.name)))) return [column];
    return known.keys.has(columnKey(name)) ? [column, ...fresh] : fresh;
  }

  const columns: Column[] = [];
  for (const [at, [name, type]] of schema.entries())
    columns.push(...(await expanded(name, identifier(aliases?.[at] ?? name), type)));
  const isAmong = (leaves: readonly string[], { name }: Column): boolean =>
    leaves.some((leaf) => `.${name}`.endsWith(`.${leaf}`));

  const warnings: Warning[] = [];
  for (const column of columns.filter(({ name }) => known.keys.has(columnKey(name)))) {
    const [, length] = [...noted('long')].find(([leaf]) => isAmong([leaf], column)) ?? [];
    if (length !== undefined && column.type === 'DOUBLE') {
      const [[example] = []] = await texts(
        `SELECT ${column.sql} FROM ${scan} WHERE ${column.sql} <> 0 LIMIT 1`,
      );
      if (example !== undefined) warnings.push(longDecimalWarning(column.name, Number(length), example));
    }
    if (column.type === 'TIMESTAMP' && isAmong(int96, column))
      warnings.push(...(await int96Warning(session, path, scanParquet([path], aliases, false), column)));
  }
  return {
    columns: columns.map(({ name }) => name),
    path,
    cells: columns.map((column) => ({
      text: asText(column, durations.get(column.name), isAmong(zoned, column)),
      isString: column.type === 'VARCHAR' || column.type === 'BLOB',
      exactText: exactText(column),
      typed: durations.has(column.name) ? undefined : column,
    })),
    aliases,
    bytesAreText,
    zonedColumns: zoned.length,
    warnings,
    // Types count: in one scan, DuckDB would cast every file to the types of the first.
    layout: JSON.stringify([schema, bytesAreText, columns.map(({ name }) => name), zoned, ...durations]),
  };
}

/** DuckDB gives a wrong value unless the decimal's bytes are whole words of eight. */
function longDecimalWarning(name: string, bytes: number, example: string): Warning {
  const cause = `${name} is a decimal of more than ${MAX_DECIMAL_DIGITS} digits`;
  const remedy = 'Export it as a smaller decimal, or as text.';
  if (bytes % 8 !== 0) throw new UnreadableFile(`Its column ${cause}, which cannot be read. ${remedy}`);
  const message = `${cause}, so values such as ${example} were read as doubles, which keep 15. ${remedy}`;
  return { check: 'rounded', count: 1, message };
}

function exactText({ sql, type }: Column): string | undefined {
  const tree = parseSqlType(type);
  if (typeof tree === 'object') return nestedCell(sql, tree);
  return type === 'BLOB' ? bytesCell(sql) : undefined;
}

/** A column as a field reads it. */
export const columnFor = (field: Field, column: ParquetColumn): ParquetColumn =>
  field.holds && column.exactText ? { ...column, text: column.exactText, isString: false } : column;

function asText({ sql, type }: Column, ticksInSecond: number | undefined, isZoned: boolean): string {
  if (type === 'VARCHAR') return sql;
  if (type === 'BLOB') return `decode(${sql})`;
  if (/^(STRUCT|MAP)|\]$/.test(type)) return `CAST(to_json(${sql}) AS VARCHAR)`;
  if (isZoned && type.endsWith('_NS')) return `(CAST(${sql} AS VARCHAR) || '+00')`;
  if (!ticksInSecond || type !== 'BIGINT') return `CAST(${sql} AS VARCHAR)`;
  const seconds = `CAST(${sql} AS DECIMAL(28, 0)) * ${(1 / ticksInSecond).toFixed(9)}`;
  return `regexp_replace(CAST(${seconds} AS VARCHAR), '0{1,8}$', '')`;
}
