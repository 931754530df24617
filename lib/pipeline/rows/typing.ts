import { fieldsOf, namesReadBy } from '../../bronze/fields.ts';
import { noRows } from '../../bronze/raw-table.ts';
import { BAD_LINE } from '../../bronze/spool.ts';
import type { LenientParse } from '../../bronze/values/lenient-parsing.ts';
import { NO_VALUE_UNLESS_TEXT } from '../../bronze/values/no-value.ts';
import { type Parser, text, verbatim } from '../../bronze/values/parsers.ts';
import { columnNames, type Source } from '../../define/source.ts';
import { firstMatch, identifier, literal, literals } from '../../sql.ts';

/** A carriage return, which cleaning leaves in no cell. */
const BETWEEN_CELLS = 'chr(13)';

/** Why a line of JSON Lines is quarantined. Its `_cells` are JSON already. */
export const NOT_JSON = 'line is not a JSON object';

interface Column {
  readonly name: string;
  readonly parser: Parser;
  /** An expression over the fields, and the name of its result. */
  readonly from: string;
  readonly cell: string;
  /** For messages: the fields that it reads. */
  readonly shown: string;
}

export interface StagingOptions {
  /** @default only the usual spellings are read */
  readonly parseLeniently?: LenientParse;
  readonly batchColumn?: string;
}

/**
 * A SELECT that types the rows of a raw table, which need not have `_bad_line`. Besides the source's columns it gives `_file`,
 * `_row`, `_invalid` (why the row is quarantined), `_unparsed` (the values that became NULL) and,
 * for a row that may be set aside, `_cells` (as written).
 */
export function stagingSql(source: Source, raw: string, options: StagingOptions = {}): string {
  const fields = fieldsOf(source);
  const isField = new Set(source.fields);
  const columns = Object.entries(source.columns).map(([name, column]): Column => {
    const [parser, from] = typeof column === 'function' ? [column, identifier(name)] : column;
    const shown =
      namesReadBy(name, column)
        .filter((each) => isField.has(each))
        .join(' or ') || name;
    return { name, parser, from, cell: identifier(`_text_${name}`), shown };
  });
  const written = (field: string): string => identifier(`_written_${field}`);
  const carried = ['_file', '_row', BAD_LINE, ...source.fields.map(written)].join(', ');
  const cleaned = fields.map(
    ({ name, noValue }) => `${identifier(name)} AS ${written(name)},
      ${unlessAmong(identifier(name), noValue)} AS ${identifier(name)}`,
  );
  const usual = ({ name }: Column): string => identifier(`_usual_${name}`);
  const typed = columns.map((column) => {
    const { notation } = column.parser;
    const value =
      notation && options.parseLeniently?.({ name: column.shown, notation }, column.cell, usual(column));
    return `${value ?? usual(column)} AS ${identifier(column.name)}`;
  });
  const outputs = columnNames(source).map(
    (name) => `${source.derived?.[name] ?? identifier(name)} AS ${identifier(name)}`,
  );
  const cells = fields
    .map(({ name, asWritten }) =>
      asWritten ? `replace(${written(name)}, ${BETWEEN_CELLS}, '')` : written(name),
    )
    .join(`, ${BETWEEN_CELLS}, `);
  const parsed = columns.filter(({ parser }) => parser !== text && parser !== verbatim);

  return `
    WITH raw_rows AS (FROM ${raw} UNION ALL BY NAME SELECT CAST(NULL AS VARCHAR) AS ${BAD_LINE} WHERE false),
    cleaned AS (SELECT _file, _row, ${BAD_LINE}, ${cleaned.join(', ')} FROM raw_rows),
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
      CASE WHEN ${maybeSetAside(source, options.batchColumn)} THEN coalesce(${BAD_LINE}, concat(${cells})) END AS _cells,
      ${columnNames(source).map(identifier).join(', ')}, _invalid, _unparsed
    FROM judged`;
}

/** A staged row's `_cells` as a JSON object. Few rows need it, and it costs a quarter of their typing. */
export function cellsAsJson({ fields }: Source): string {
  const keys = `[${literals(fields.map((field) => `"${field}":`))}]`;
  const members = `list_transform(string_split(_cells, ${BETWEEN_CELLS}), lambda cell, place: ${keys}[place] || to_json(nullif(cell, '')))`;
  return `CASE WHEN _invalid = ${literal(NOT_JSON)} THEN _cells ELSE '{' || coalesce(array_to_string(${members}, ','), '') || '}' END`;
}

export const emptyRaw = (source: Source): string => noRows(source.fields);

/** Most cells are longer than any of the words, which is quicker to see than that they are none of them. */
function unlessAmong(cell: string, words: readonly string[]): string {
  if (words.length === 0) return cell;
  const longest = Math.max(...words.map((word) => word.length));
  return `CASE WHEN strlen(${cell}) <= ${longest} AND list_contains([${literals(words)}], ${cell}) THEN NULL ELSE ${cell} END`;
}

const isUnparsed = ({ name, cell }: Column): string =>
  `${identifier(name)} IS NULL AND ${cell} IS NOT NULL AND ${cell} NOT IN (${literals(NO_VALUE_UNLESS_TEXT)})`;

function keyFault(source: Source, parsed: readonly Column[]): string {
  // A row whose order is not known would lose to older ones in silence.
  const deciding = [...source.key, ...(source.orderBy ?? [])];
  return firstMatch([
    [NOT_JSON, `${BAD_LINE} IS NOT NULL`],
    ...parsed
      .filter(({ name }) => deciding.includes(name))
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
