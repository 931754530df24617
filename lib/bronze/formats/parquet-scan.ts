import type { Session } from '../../engines/duckdb/session.ts';
import { literal, literals } from '../../sql.ts';
import type { ParquetColumn, ParquetRows } from '../contents.ts';
import { type Field, placesLeft, rescuedKey } from '../fields.ts';
import { cleanedSql } from '../text/cleaning.ts';
import { blameFile } from '../unreadable.ts';
import { type Findings, type Nulled, nulledSql, nulledWarnings } from '../warnings.ts';
import { type Cell, selectMapped } from '../wide.ts';
import { columnFor, scanParquet } from './parquet.ts';

export interface ParquetFile extends ParquetRows {
  readonly id: number;
  /** For each field, the places of its columns, and the text that it takes if there is none. */
  readonly positions: readonly (readonly number[])[];
  readonly constants: readonly string[];
}

const columnsOf = ({ cells, positions }: ParquetFile, field: Field, at: number): ParquetColumn[] =>
  (positions[at] ?? []).flatMap((place) => cells[place] ?? []).map((column) => columnFor(field, column));

/** For a field that has several columns. */
function textOf({ asWritten }: Field, columns: readonly ParquetColumn[]): string {
  const texts = columns.map(({ text, isString }) => (isString && !asWritten ? cleanedSql(text) : text));
  return `coalesce(${texts.map((text, at) => (asWritten || at === texts.length - 1 ? text : `nullif(${text}, '')`)).join(', ')})`;
}

const byFile = (values: readonly (string | number | null)[]): string =>
  new Set(values).size === 1
    ? literals(values.slice(0, 1))
    : `[${literals(values)}][CAST(file_index AS INTEGER) + 1]`;

const idOf = (files: readonly ParquetFile[]): string =>
  `CAST(${byFile(files.map(({ id }) => id))} AS BIGINT)`;

const scanOf = (files: readonly ParquetFile[]): string =>
  scanParquet(
    files.map(({ path }) => path),
    files[0]?.aliases,
    files[0]?.bytesAreText,
  );

/** An expression for a JSON object of the columns that no field reads. */
function restOf({ columns, cells, positions }: ParquetFile): string {
  const members = placesLeft(positions, columns.length).map((place) => {
    const { typed, text } = cells[place] as ParquetColumn;
    return `${literal(`${rescuedKey(columns, place)}:`)} || CAST(to_json(${typed?.sql ?? text}) AS VARCHAR)`;
  });
  return `'{' || nullif(concat_ws(',', ${['NULL', ...members].join(', ')}), '') || '}'`;
}

/** The rows of files of one layout, as a raw table has them. */
export function selectParquet(fields: readonly Field[], files: readonly ParquetFile[]): string {
  const cells = fields.map((field, place): Cell => {
    if (field.rescues) return { sql: restOf(files[0] as ParquetFile) };
    const columns = columnsOf(files[0] as ParquetFile, field, place);
    const [only, other] = columns;
    if (!only)
      return { sql: `CAST(${byFile(files.map(({ constants }) => constants[place] || null))} AS VARCHAR)` };
    return other
      ? { sql: textOf(field, columns) }
      : { sql: only.text, isMapped: only.isString && !field.asWritten };
  });
  const numbers = [{ sql: idOf(files) }, { sql: 'file_row_number + 1' }];
  return selectMapped([...numbers, ...cells, { sql: 'CAST(NULL AS VARCHAR)' }], cleanedSql, scanOf(files));
}

/** Counts the strings that are read as NULL. */
export async function nulledIn(
  session: Session,
  fields: readonly Field[],
  layouts: readonly (readonly ParquetFile[])[],
): Promise<Findings> {
  const findings: Findings = new Map();
  for (const files of layouts) {
    const watched = fields.flatMap((field, place) => {
      const columns = columnsOf(files[0] as ParquetFile, field, place);
      if (!field.warnsOfNulls || !columns.some(({ isString }) => isString)) return [];
      // Cleaning every string would cost as much as reading it.
      return [
        {
          field,
          sql: columns.length > 1 ? textOf(field, columns) : columns.map(({ text }) => text).join(),
          isMapped: true,
        },
      ];
    });
    if (!watched[0]) continue;
    const words = literals(watched[0].field.noValue);
    const word = (cell: string): string => `CASE WHEN trim(${cell}) IN (${words}) THEN trim(${cell}) END`;
    const rows = await session.rows<{ id: number; nulled: Nulled[] }>(`
      SELECT CAST(_0 AS DOUBLE) AS id, [${watched.map(({ field }, at) => nulledSql(field.name, `_${at + 1}`)).join(', ')}] AS nulled
      FROM (${selectMapped([{ sql: idOf(files) }, ...watched], word, scanOf(files))}) GROUP BY 1`);
    for (const { id, nulled } of rows) findings.set(id, nulledWarnings(nulled));
  }
  return findings;
}

export async function damagedAmong(
  session: Session,
  fields: readonly Field[],
  files: readonly ParquetFile[],
): Promise<Findings> {
  const faults: Findings = new Map();
  for (const file of files) {
    await session
      .run(`SELECT max(hash(COLUMNS(*))) FROM (${selectParquet(fields, [file])})`)
      .catch((error: unknown) => faults.set(file.id, blameFile(error)));
  }
  return faults;
}
