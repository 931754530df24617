import { rmSync } from 'node:fs';
import type { Session } from '../../engines/duckdb/session.ts';
import { identifier, literal } from '../../sql.ts';
import type { ParquetRows } from '../contents.ts';
import { fieldsOf } from '../fields.ts';
import { columnFor, scanParquet } from '../formats/parquet.ts';
import { text, verbatim } from '../values/parsers.ts';
import type { CopiedFields } from './copy.ts';
import type { Stretch } from './parquet-stretches.ts';
import { type Finding, type Surveyed, survey } from './parquet-survey.ts';
import { cleanedAs, type Piece, type Placement } from './piece.ts';

export interface ParquetFile extends Placement {
  readonly contents: ParquetRows;
}

type Found = Surveyed & Finding;

/** The rows of a local file that is whole, or that has one stretch. */
export async function parquetPiece(
  session: Session,
  file: ParquetFile,
  path: string,
  exactly: boolean,
  stretch?: Stretch,
): Promise<Piece> {
  const { kind, contents, places, constants } = file;
  const within =
    stretch &&
    `WHERE file_row_number >= ${stretch.rowsBefore} AND file_row_number < ${stretch.rowsBefore + stretch.rows}`;
  const rows = `${scanParquet([path], contents.aliases, contents.bytesAreText)} ${within ?? ''}`;
  const fields = fieldsOf(kind);
  const surveyed = fields.flatMap((field, at) => {
    const column = contents.cells[places[at] ?? -1];
    return column ? [{ field, column: columnFor(field, column) }] : [];
  });
  const findings = await survey(session, kind, rows, surveyed);
  const found = surveyed.map((each, at): Found => {
    const { form, nulled } = findings[at] as Finding;
    return { ...each, nulled, form: form === 'exact' && !exactly ? 'tidy' : form };
  });

  const given = fields.map((field, at) => {
    const own = found.find((each) => each.field === field);
    if (!own)
      return {
        name: field.name,
        isExact: !constants[at],
        sql: `CAST(${literal(constants[at] || null)} AS VARCHAR)`,
      };
    const { column, form } = own;
    const isExact = form === 'exact';
    return {
      name: field.name,
      isExact,
      sql: (isExact && (column.isString ? column.text : column.typed?.sql)) || cleanedAs(form, column.text),
    };
  });
  const exact = given.filter(({ isExact }) => isExact).map(({ name }) => name);
  return {
    path,
    raw: `(SELECT file_row_number + 1 AS _row, ${given.map(({ name, sql }) => `${sql} AS ${identifier(name)}`).join(', ')} FROM ${rows})`,
    exact,
    discard: () => stretch && rmSync(path),
    copy: stretch ? undefined : copiedFields(file, found, exact),
    nulled: async () => found.flatMap(({ field, nulled }) => (field.warnsOfNulls ? [nulled] : [])),
  };
}

/** Undefined if any column needs parsing, or if a copy would mostly hold what is not read. */
function copiedFields(
  { kind, contents, places, constants }: ParquetFile,
  found: readonly Found[],
  exact: readonly string[],
): CopiedFields | undefined {
  const needsNoParsing = Object.entries(kind.columns).every(
    ([name, parser]) =>
      parser === text ||
      parser === verbatim ||
      (typeof parser === 'function' && parser.cast && exact.includes(name)),
  );
  const hasConstants = constants.some((constant, field) => constant !== '' && places[field] === undefined);
  if (!needsNoParsing || hasConstants || 2 * found.length < contents.columns.length) return undefined;
  // Copies share scans in which their columns go by name.
  if (contents.aliases || !contents.bytesAreText) return undefined;

  const copied: Record<string, CopiedFields[string]> = {};
  for (const { field, column, form } of found) {
    const name = contents.columns[contents.cells.findIndex(({ typed }) => typed === column.typed)] ?? '';
    if (column.typed?.sql !== identifier(name) || !(column.isString || form === 'exact')) return undefined;
    copied[field.name] = { column: name, type: column.typed.type, form };
  }
  return copied;
}
