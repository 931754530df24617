import { noRows } from '../../bronze/raw-table.ts';
import type { LenientParse } from '../../bronze/values/lenient-parsing.ts';
import { type Parser, text, verbatim } from '../../bronze/values/parsers.ts';
import { columnNames, type Source } from '../../define/source.ts';
import { firstMatch, identifier, literal, literals } from '../../sql.ts';

const NEVER_A_VALUE = ['', '\\N'];
const NO_VALUE_UNLESS_VERBATIM = ['NULL', 'null', 'NaN', 'nan', 'None', '<NA>', '#N/A'];
/** These can be real text, but no number or time is spelled so. */
const NO_VALUE_UNLESS_TEXT = ['NA', 'N/A', 'n/a', 'NaT', 'Null', 'none', 'NONE', '-'];

export const NO_VALUE = [...NEVER_A_VALUE, ...NO_VALUE_UNLESS_VERBATIM, ...NO_VALUE_UNLESS_TEXT];

/** A carriage return, which cleaning leaves in no cell. */
const BETWEEN_CELLS = 'chr(13)';

interface Column {
  readonly name: string;
  readonly parser: Parser;
  /** An expression over the fields, and the name of its result. */
  readonly from: string;
  readonly cell: string;
}

export interface StagingOptions {
  /** @default only the usual spellings are read */
  readonly parseLeniently?: LenientParse;
  readonly batchColumn?: string;
}

/**
 * A SELECT that types the rows of a raw table. Besides the source's columns it gives `_file`,
 * `_row`, `_invalid` (why the row is quarantined), `_unparsed` (the values that became NULL) and,
 * for a row that may be set aside, `_cells` (as written).
 */
export function stagingSql(source: Source, raw: string, options: StagingOptions = {}): string {
  const columns = Object.entries(source.columns).map(([name, column]): Column => {
    const [parser, from] = typeof column === 'function' ? [column, identifier(name)] : column;
    return { name, parser, from, cell: identifier(`_text_${name}`) };
  });
  const written = (field: string): string => identifier(`_written_${field}`);
  const carried = ['_file', '_row', ...source.fields.map(written)].join(', ');
  const cleaned = source.fields.map(
    (field) => `${identifier(field)} AS ${written(field)},
      ${unlessAmong(identifier(field), noValueIn(field, columns))} AS ${identifier(field)}`,
  );
  const usual = ({ name }: Column): string => identifier(`_usual_${name}`);
  const typed = columns.map((column) => {
    const { notation } = column.parser;
    const value =
      notation &&
      options.parseLeniently?.({ name: shownName(column, source), notation }, column.cell, usual(column));
    return `${value ?? usual(column)} AS ${identifier(column.name)}`;
  });
  const outputs = columnNames(source).map(
    (name) => `${source.derived?.[name] ?? identifier(name)} AS ${identifier(name)}`,
  );
  const cells = source.fields.map(written).join(`, ${BETWEEN_CELLS}, `);
  const parsed = columns.filter(({ parser }) => parser !== text && parser !== verbatim);

  return `
    WITH cleaned AS (SELECT _file, _row, ${cleaned.join(', ')} FROM ${raw}),
    chosen AS (SELECT ${carried}, ${columns.map(({ from, cell }) => `${from} AS ${cell}`).join(', ')} FROM cleaned),
    tried AS (SELECT *, ${columns.map((each) => `${each.parser(each.cell)} AS ${usual(each)}`).join(', ')} FROM chosen),
    typed AS (SELECT *, ${typed.join(', ')} FROM tried),
    derived AS (
      SELECT ${carried}, ${outputs.join(', ')}, ${keyFault(source, parsed)} AS _key_fault, ${quoteUnparsed(parsed)} AS _unparsed
      FROM typed
    ),
    judged AS (
      SELECT *, CAST(coalesce(_key_fault, ${firstMatch(Object.entries(source.invalid ?? {}))}) AS VARCHAR) AS _invalid FROM derived
    )
    SELECT _file, _row,
      CASE WHEN ${maybeSetAside(source, options.batchColumn)} THEN concat(${cells}) END AS _cells,
      ${columnNames(source).map(identifier).join(', ')}, _invalid, _unparsed
    FROM judged`;
}

/** A staged row's `_cells` as a JSON object. Few rows need it, and it costs a quarter of their typing. */
export function cellsAsJson({ fields }: Source): string {
  const members = fields.map(
    (field, index) =>
      `${literal(`"${field}":`)} || to_json(nullif(split_part(_cells, ${BETWEEN_CELLS}, ${index + 1}), ''))`,
  );
  return `'{' || concat_ws(',', ${members.join(', ')}) || '}'`;
}

export const emptyRaw = (source: Source): string => noRows(source.fields);

const reads = ({ from }: Column, field: string): boolean => new RegExp(`\\b${field}\\b`).test(from);

/** For messages: the names that a column may have in a file. */
function shownName(column: Column, { fields }: Source): string {
  return fields.filter((field) => reads(column, field)).join(' or ') || column.name;
}

/** What stands for no value in a field depends on the columns that read it. */
function noValueIn(field: string, columns: readonly Column[]): string[] {
  const parsers = columns.filter((column) => reads(column, field)).map(({ parser }) => parser);
  if (parsers.includes(verbatim)) return NEVER_A_VALUE;
  const neverText = parsers.every((parser) => parser.notation);
  return [...NEVER_A_VALUE, ...NO_VALUE_UNLESS_VERBATIM, ...(neverText ? NO_VALUE_UNLESS_TEXT : [])];
}

/** Most cells are longer than any of the words, which is quicker to see than that they are none of them. */
function unlessAmong(cell: string, words: readonly string[]): string {
  const longest = Math.max(...words.map((word) => word.length));
  return `CASE WHEN strlen(${cell}) <= ${longest} AND list_contains([${literals(words)}], ${cell}) THEN NULL ELSE ${cell} END`;
}

const isUnparsed = ({ name, cell }: Column): string =>
  `${identifier(name)} IS NULL AND ${cell} IS NOT NULL AND ${cell} NOT IN (${literals(NO_VALUE_UNLESS_TEXT)})`;

function keyFault(source: Source, parsed: readonly Column[]): string {
  return firstMatch([
    ...parsed
      .filter(({ name }) => source.key.includes(name))
      .map((column) => [`${column.name} cannot be parsed`, isUnparsed(column)] as const),
    ...source.required.map((name) => [`${name} is missing`, `${identifier(name)} IS NULL`] as const),
  ]);
}

function quoteUnparsed(parsed: readonly Column[]): string {
  const quotes = parsed.map(
    (column) =>
      `CASE WHEN ${isUnparsed(column)} THEN ${literal(`${column.name} "`)} || left(${column.cell}, 80) || '"' END`,
  );
  const any = parsed.map(({ name, cell }) => `${identifier(name)} IS NULL AND ${cell} IS NOT NULL`);
  return `CASE WHEN ${['false', ...any].join(' OR ')} THEN nullif(concat_ws(', ', ${['NULL', ...quotes].join(', ')}), '') END`;
}

/** A row is set aside if it is invalid, and may be while it waits for its batch or for a lookup. */
function maybeSetAside(source: Source, batchColumn: string | undefined): string {
  const batch = columnNames(source).filter((name) => name === batchColumn);
  if (source.link && batch.length === 0) return 'true';
  const awaited = (source.lookups ?? []).flatMap(({ column, waiting }) => (waiting ? [column] : []));
  return [
    '_invalid IS NOT NULL',
    ...[...batch, ...awaited].map((name) => `${identifier(name)} IS NULL`),
  ].join(' OR ');
}
