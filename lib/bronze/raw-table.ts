import { groupBy } from '../collections.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { identifier, literals } from '../sql.ts';
import type { Contents, ParquetRows } from './contents.ts';
import { scanParquet } from './formats/parquet.ts';
import { columnKey, positionsOf } from './names.ts';
import { spool } from './spool.ts';
import { blameFile, type Faults } from './unreadable.ts';

interface ParquetFile extends ParquetRows {
  readonly id: number;
  readonly positions: readonly number[];
  readonly constants: readonly string[];
}

/** Gathers many files of any format into one relation of text: `_file`, `_row`, then each field. */
export interface RawTable {
  /** `folderValues` fill the columns that the file lacks. If this throws, some of its rows may be in all the same. */
  add(id: number, contents: Contents, folderValues: ReadonlyMap<string, string>): void;
  /** Runs a statement on the relation. To the faults that it finds are added the files that it had to do without. */
  scan(statement: (relation: string) => Promise<Faults>): Promise<Faults>;
}

/** A relation without rows, so that a source with no files still has its columns. */
export function noRows(fields: readonly string[]): string {
  const cells = fields.map((field) => `CAST(NULL AS VARCHAR) AS ${identifier(field)}`);
  return `(SELECT CAST(0 AS BIGINT) AS _file, CAST(0 AS BIGINT) AS _row, ${cells.join(', ')} WHERE false)`;
}

export function rawTable(session: Session, fields: readonly string[]): RawTable {
  const parsed = spool(session.scratchPath, fields);
  const parquet: ParquetFile[] = [];

  return {
    add(id, contents, folderValues) {
      const constants = fields.map((field) => folderValues.get(columnKey(field)) ?? '');
      if ('writeTo' in contents) contents.writeTo(parsed.writer(id, constants), fields);
      else parquet.push({ ...contents, id, constants, positions: positionsOf(fields, contents.columns) });
    },

    async scan(statement) {
      const spooled = parsed.close();
      const relation = (files: readonly ParquetFile[]): string => {
        const scans = [...groupBy(files, (file) => file.layout).values()].map(selectParquet);
        return `(${unionOf([noRows(fields), ...spooled, ...scans])})`;
      };
      try {
        return await statement(relation(parquet));
      } catch (error) {
        // Damage within a Parquet file shows only now, and DuckDB does not always say in which.
        const faults = await damagedAmong(session, parquet);
        if (faults.size === 0) throw error;
        return new Map([
          ...faults,
          ...(await statement(relation(parquet.filter(({ id }) => !faults.has(id))))),
        ]);
      }
    },
  };
}

/** In halves, since DuckDB refuses a chain of a thousand. */
function unionOf(selects: readonly string[]): string {
  if (selects.length === 1) return selects.join();
  const half = selects.length >> 1;
  return `(${unionOf(selects.slice(0, half))}) UNION ALL (${unionOf(selects.slice(half))})`;
}

function selectParquet(files: readonly ParquetFile[]): string {
  const { cells, positions } = files[0] as ParquetFile;
  const byFile = (values: readonly (string | number | null)[]): string =>
    new Set(values).size === 1
      ? literals(values.slice(0, 1))
      : `[${literals(values)}][CAST(file_index AS INTEGER) + 1]`;
  const texts = positions.map(
    (position, field) =>
      cells[position] ?? `CAST(${byFile(files.map(({ constants }) => constants[field] || null))} AS VARCHAR)`,
  );
  return `
    SELECT CAST(${byFile(files.map(({ id }) => id))} AS BIGINT), file_row_number + 1, ${texts.join(', ')}
    FROM ${scanParquet(files.map(({ path }) => path))}`;
}

async function damagedAmong(session: Session, files: readonly ParquetFile[]): Promise<Faults> {
  const faults: Faults = new Map();
  for (const file of files) {
    await session
      .run(`SELECT max(hash(COLUMNS(*))) FROM (${selectParquet([file])})`)
      .catch((error: unknown) => faults.set(file.id, blameFile(error)));
  }
  return faults;
}
