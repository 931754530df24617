import type { Session } from '../../engines/duckdb/session.ts';
import { parseSqlType } from '../../engines/duckdb/types.ts';
import { typeText } from '../../iceberg/column-type.ts';
import { literals } from '../../sql.ts';
import type { ParquetColumn } from '../contents.ts';
import { castOf, type Field } from '../fields.ts';
import type { FileKind } from '../file-kind.ts';
import { cleanedSql } from '../text/cleaning.ts';
import type { Cast } from '../values/parsers.ts';
import { type Nulled, nulledSql } from '../warnings.ts';
import { type Form, hasOneReader } from './piece.ts';

/** A field, and the column of a Parquet file that gives it. */
export interface Surveyed {
  readonly field: Field;
  readonly column: ParquetColumn;
}

export interface Finding {
  readonly form: Form;
  /** The strings that are words for no value. */
  readonly nulled: Nulled;
}

const NONE_NULLED = "{field: '', count: CAST(0 AS DOUBLE), example: ''}";

/** Finds the form of each field. It decodes all their values, so it also fails if a page is damaged. */
export async function survey(
  session: Session,
  kind: FileKind,
  rows: string,
  surveyed: readonly Surveyed[],
): Promise<Finding[]> {
  const findings = surveyed.map((each) =>
    each.column.isString ? surveyText(kind, each) : surveyValues(kind, each),
  );
  // Or DuckDB would answer from the file's statistics, which show neither damage nor NaN.
  const hashed = surveyed.flatMap(({ field, column }) =>
    column.isString && !field.asWritten ? [] : [column.typed?.sql ?? column.text],
  );
  const [row] = await session.rows<{ findings: Finding[] }>(
    `SELECT [${findings.join(', ')}] AS findings, max(hash(${[0, ...hashed].join(', ')})) FROM ${rows}`,
  );
  return row?.findings ?? [];
}

/** Most strings are ASCII, of which a few cheap tests tell all. */
function surveyText(kind: FileKind, { field, column: { text } }: Surveyed): string {
  if (field.asWritten) return `{form: '${field.holds ? 'tidy' : 'exact'}', nulled: ${NONE_NULLED}}`;
  const isWide = `strlen(${text}) <> length(${text})`;
  const endsOddly = [9, 10, 11, 12].map((code) => `suffix(${text}, chr(${code}))`).join(' OR ');
  const isOdd = `${isWide} OR contains(${text}, chr(13)) OR ascii(${text}) < 32 OR ${endsOddly}`;
  const isPadded = `prefix(${text}, ' ') OR suffix(${text}, ' ')`;
  const words = `[${literals(field.noValue)}]`;
  const longest = Math.max(...field.noValue.map((word) => word.length));
  const mayHideWord = `${isWide} OR (${isPadded}) AND (strlen(${text}) <= ${longest + 2} OR prefix(${text}, '  ') OR suffix(${text}, '  '))`;
  const isWord = `CASE WHEN ${mayHideWord} THEN list_contains(${words}, trim(${text})) ELSE list_contains(${words}, ${text}) END`;
  const word = `CASE WHEN ${isWord} THEN trim(${text}) END`;
  return `{
    form: CASE
      WHEN bool_or(CASE WHEN ${isOdd} THEN ${cleanedSql(text)} <> trim(${text}, ' ') END) THEN 'any'
      WHEN bool_or(${isPadded}) THEN 'padded'
      WHEN count(${word}) > 0 OR ${castOf(kind, field) !== undefined} THEN 'tidy'
      ELSE 'exact' END,
    nulled: ${nulledSql(field.name, word)}}`;
}

/** Values are exact if their type fits, the least and the greatest are within what the column takes, and none has nanoseconds. */
function surveyValues(kind: FileKind, { field, column }: Surveyed): string {
  const parser = kind.columns[field.name];
  const { sql, type } = column.typed ?? { sql: column.text, type: '' };
  if (field.holds) {
    const isSame = (own = ''): boolean =>
      typeText(parseSqlType(own) ?? '') === typeText(parseSqlType(type) ?? '-');
    const isExact = hasOneReader(kind, field) && isSame(castOf(kind, field)?.type);
    return `{form: '${isExact ? 'exact' : 'tidy'}', nulled: ${NONE_NULLED}}`;
  }
  const fits =
    typeof parser === 'function' &&
    parser.cast &&
    hasOneReader(kind, field) &&
    castsExactly(type, parser.cast);
  const isTaken = (value: string): string =>
    `${fits ? parser(`CAST(${value} AS VARCHAR)`) : 'NULL'} IS NOT NULL`;
  const isWhole = type === 'TIMESTAMP_NS' ? `bool_and(epoch_ns(${sql}) % 1000 = 0)` : 'true';
  const form = fits
    ? `CASE WHEN ${isTaken(`min(${sql})`)} AND ${isTaken(`max(${sql})`)} AND ${isWhole} OR count(${sql}) = 0 THEN 'exact' ELSE 'tidy' END`
    : "'tidy'";
  return `{form: ${form}, nulled: ${NONE_NULLED}}`;
}

/** Up to this many digits, a decimal becomes the double that its text would. */
const DOUBLE_DIGITS = 15;

function castsExactly(type: string, cast: Cast): boolean {
  const takes = (text: string): boolean => new RegExp(`^${cast.pattern}$`).test(text);
  if (/^U?(TINYINT|SMALLINT|INTEGER|BIGINT)$/.test(type)) return takes('2');
  if (/^TIMESTAMP( WITH TIME ZONE|_NS|_MS|_S)?$/.test(type)) return takes('2000-01-01 00:00:00.000001');
  const [, precision, scale] = /^DECIMAL\((\d+),(\d+)\)$/.exec(type) ?? [];
  if (scale === undefined) return type === cast.type || (type === 'DATE' && cast.type === 'TIMESTAMP');
  return cast.type === 'DOUBLE'
    ? Number(precision) <= DOUBLE_DIGITS
    : takes(`2.${'1'.repeat(Number(scale)) || 0}`);
}
