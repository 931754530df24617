import { namesOf } from '../../bronze/file-kind.ts';
import { BAD_LINE } from '../../bronze/spool.ts';
import { bytesCell } from '../../bronze/values/binary.ts';
import type { LenientParse } from '../../bronze/values/lenient-parsing.ts';
import { nestedCell } from '../../bronze/values/nested.ts';
import { type Parser, verbatim } from '../../bronze/values/parsers.ts';
import type { Source } from '../../define/source.ts';
import { originalName, replacedColumns } from '../../define/source.ts';
import { type Types, typesOf } from '../../engines/duckdb/describe.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { parseSqlType } from '../../engines/duckdb/types.ts';
import { identifier, literal, wordsOf } from '../../sql.ts';
import { partSql } from './staged-part.ts';
import { emptyRaw, NOT_JSON } from './typing.ts';

/** Rows that were staged under an earlier declaration. */
export interface EarlierRows {
  readonly select: string;
  readonly types: Types;
  /** Whether a column that a derived one replaced has lost its own value. */
  readonly lacksOriginals: boolean;
  /** Whether they are a plain copy of their file, and so were never parsed. */
  readonly isCopy: boolean;
}

export interface Retyping {
  /** The source's columns for which the rows have no value. */
  readonly lacking: readonly string[];
  /** A SELECT of the rows as a part of the source. */
  select(parseLeniently: LenientParse): string;
}

const asText = (value: string, type: string): string =>
  type === 'DOUBLE' ? `regexp_replace(CAST(${value} AS VARCHAR), '\\.0$', '')` : `CAST(${value} AS VARCHAR)`;

/** The text from which a parser reads a stored value. */
function cellFor({ holds }: Parser, value: string, type: string): string {
  const tree = holds && parseSqlType(type);
  if (typeof tree === 'object') return nestedCell(value, tree);
  return tree === 'BLOB' ? bytesCell(value) : asText(value, type);
}

/** Takes back the text of a value, and no other. */
const sameValue = (type: string): Parser =>
  type === 'VARCHAR'
    ? verbatim
    : (cell) =>
        `CASE WHEN ${asText(`TRY_CAST(${cell} AS ${type})`, type)} = ${cell} THEN TRY_CAST(${cell} AS ${type}) END`;

/** What a file had where the column is NULL because it could not be parsed. A quote of 80 characters may have been cut. */
const unparsedText = (name: string): string =>
  `nullif(regexp_extract(_unparsed, ${literal(`(?s)(?:^|, )${name} "(.{0,79}?)"(?:, \\w+ "|$)`)}, 1), '')`;

/**
 * Reads earlier rows as if they were a file of the source. A column keeps its value if its type is
 * the same, and is parsed from that value's text if not. Derived columns and rules are applied anew.
 */
export async function retyping(
  session: Session,
  source: Source,
  earlier: EarlierRows,
  batchColumn?: string,
): Promise<Retyping> {
  const partTypes = await typesOf(session, partSql(source, emptyRaw(source)));
  const stored = storedDerivations(source, earlier);
  const columns: Record<string, Parser> = {};
  const texts = new Map<string, string>();
  for (const name of new Set([...Object.keys(source.columns), ...stored])) {
    const was = [name, ...namesOf(source, name)].find((each) => earlier.types.has(each)) ?? name;
    const holder = earlier.types.has(originalName(was)) ? originalName(was) : was;
    const type = earlier.types.get(holder);
    const isSame =
      stored.includes(name) || type === (partTypes.get(originalName(name)) ?? partTypes.get(name));
    const [parser] = [source.columns[name]].flat();
    const isParsed =
      !(type && isSame) || earlier.isCopy || (!stored.includes(name) && (parser as Parser).holds);
    const reader = type && !isParsed ? sameValue(type) : (parser as Parser);
    columns[name] = reader;
    if (type)
      texts.set(
        name,
        `coalesce(${cellFor(reader, identifier(holder), type)}, ${earlier.isCopy ? 'NULL' : unparsedText(was)})`,
      );
  }

  // The source's own fields come first, since that is where the quarantine looks for them.
  const fields = [...new Set([...source.fields, ...Object.keys(columns)])];
  const derived = Object.entries(source.derived ?? {}).filter(([name]) => !stored.includes(name));
  const cells = fields.map(
    (field) => `CAST(${texts.get(field) ?? 'NULL'} AS VARCHAR) AS ${identifier(field)}`,
  );
  const badLine = earlier.types.has('_cells')
    ? `CASE WHEN _invalid = ${literal(NOT_JSON)} THEN _cells END`
    : 'NULL';
  const raw = `(SELECT _file, _row, ${cells.join(', ')}, CAST(${badLine} AS VARCHAR) AS ${BAD_LINE} FROM (${earlier.select}))`;
  const reading = { ...source, fields, columns, derived: Object.fromEntries(derived) };
  const lost = new Set(stored.map(originalName));
  const outputs = [...partTypes].map(
    ([name, type]) =>
      `TRY_CAST(${lost.has(name) ? 'NULL' : identifier(name)} AS ${type}) AS ${identifier(name)}`,
  );
  return {
    lacking: Object.keys(columns).filter((name) => !texts.has(name)),
    select: (parseLeniently) =>
      `SELECT ${outputs.join(', ')} FROM (${partSql(reading, raw, { parseLeniently, batchColumn })})`,
  };
}

/** The derived columns that keep their values, because what they are derived from is lost. */
function storedDerivations(source: Source, { types, lacksOriginals }: EarlierRows): string[] {
  const lost = lacksOriginals ? replacedColumns(source).filter((name) => types.has(name)) : [];
  return Object.entries(source.derived ?? {})
    .filter(([name, sql]) => types.has(name) && lost.some((each) => wordsOf(sql).has(each)))
    .map(([name]) => name);
}
