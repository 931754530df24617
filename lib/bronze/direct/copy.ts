import { identifier } from '../../sql.ts';
import { scanParquet } from '../formats/parquet.ts';
import { cleanedAs, type Form } from './piece.ts';

// A Parquet file whose columns have the declared types needs no parsing, so it is staged as it is.

interface CopiedField {
  readonly column: string;
  /** Only files that agree in it can share a scan, in which DuckDB casts all to the types of the first. */
  readonly type: string;
  readonly form: Form;
}

/** The fields that the file has. */
export type CopiedFields = Readonly<Record<string, CopiedField>>;

export interface Copy {
  readonly id: number;
  readonly path: string;
}

/** The fields that are exact, among which are those that the file lacks. */
export const exactIn = (copied: CopiedFields, fields: readonly string[]): string[] =>
  fields.filter((field) => !Object.hasOwn(copied, field) || copied[field]?.form === 'exact');

/** A raw table of the given fields, from files that are all read in one way. */
export function rawOfCopies(
  copies: readonly Copy[],
  copied: CopiedFields,
  fields: readonly string[],
): string {
  const ids = copies.map(({ id }) => id);
  const id = ids.length === 1 ? ids.join() : `[${ids.join(', ')}][CAST(file_index AS INTEGER) + 1]`;
  const values = fields.map((field) => {
    const found = Object.hasOwn(copied, field) && copied[field];
    return `${found ? cleanedAs(found.form, identifier(found.column)) : 'CAST(NULL AS VARCHAR)'} AS ${identifier(field)}`;
  });
  return `(
    SELECT CAST(${id} AS BIGINT) AS _file, file_row_number + 1 AS _row, ${values.join(', ')}
    FROM ${scanParquet(copies.map(({ path }) => path))})`;
}
