import { castOf, fieldsOf, namesReadBy } from '../../bronze/fields.ts';
import { RESCUED } from '../../bronze/file-kind.ts';
import { noRows } from '../../bronze/raw-table.ts';
import { BAD_LINE } from '../../bronze/spool.ts';
import type { LenientParse } from '../../bronze/values/lenient-parsing.ts';
import { NO_VALUE_UNLESS_TEXT } from '../../bronze/values/no-value.ts';
import { type Parser, text, verbatim } from '../../bronze/values/parsers.ts';
import { columnNames, derivationOf, type Source } from '../../define/source.ts';
import { firstMatch, identifier, identifiers, literal, literals } from '../../sql.ts';
import type { ColumnGroup } from './column-groups.ts';
import { groupColumns } from './column-groups.ts';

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
  /** The expression for its value, if its text has a usual spelling. */
  readonly usualValue: string;
  /** Whether a cast is all that it needs. */
  readonly isCast: boolean;
}

export interface StagingOptions {
  /** @default only the usual spellings are read */
  readonly parseLeniently?: LenientParse;
  readonly batchColumn?: string;
  /**
   * Fields that hold no word for no value, and only what their own column's `cast` takes, if it has one.
   * They are spared all tests, and may be typed already. @default none
   */
  readonly exact?: readonly string[];
  /** Fields that are NULL throughout. They are spared the tests too, but stay text and may be grouped. @default none */
  readonly absent?: readonly string[];
}

/**
 * A SELECT that types the rows of a raw table, which need not have `_bad_line`. Besides the source's
 * columns it gives `_file`, `_row`, `_invalid` (why the row is quarantined), `_unparsed` (the values
 * that became NULL) and, for a row that may be set aside, `_cells` (as written).
 */
export function stagingSql(source: Source, raw: string, options: StagingOptions = {}): string {
  const rows = `(FROM ${raw} UNION ALL BY NAME SELECT CAST(NULL AS VARCHAR) AS ${BAD_LINE} WHERE false)`;
  const { rest, groups } = groupColumns(source, options);
  if (groups.length === 0) return typeEach(source, rows, options);

  const listed = `(SELECT _file, _row, ${BAD_LINE}, ${identifiers(rest.fields)}, [${source.fields.map((name) => `CAST(${identifier(name)} AS VARCHAR)`).join(', ')}] AS _fields FROM ${rows})`;
  const places = new Map(source.fields.map((name, place) => [name, place + 1]));
  const lists = groups.map((group, index) => typeGroup(group, index, places, options));
  const items = new Map(
    groups.flatMap(({ fields }, index) =>
      fields.map(({ name }, place) => [name, `_values_${index}[${place + 1}]`]),
    ),
  );
  const cells = `array_to_string(list_transform(_fields, lambda cell: replace(coalesce(cell, ''), ${BETWEEN_CELLS}, '')), ${BETWEEN_CELLS})`;
  return `
    WITH texts AS (SELECT *, ${lists.map(({ texts }) => texts).join(', ')} FROM (${typeEach(rest, listed, options, ['_fields'])})),
    lists AS (SELECT *, ${lists.map(({ values }) => values).join(', ')} FROM texts)
    SELECT _file, _row, CASE WHEN _cells IS NULL OR _invalid = ${literal(NOT_JSON)} THEN _cells ELSE ${cells} END AS _cells,
      ${columnNames(source)
        .map((name) => `${items.get(name) ?? identifier(name)} AS ${identifier(name)}`)
        .join(', ')}, _invalid,
      nullif(concat_ws(', ', _unparsed, ${lists.map(({ unparsed }) => unparsed).join(', ')}), '') AS _unparsed
    FROM lists`;
}

/** The lists `_texts_N` and `_values_N`, made from the list `_fields`, and the quotes of the cells that have no value. */
function typeGroup(
  { parser, fields }: ColumnGroup,
  index: number,
  places: ReadonlyMap<string, number>,
  { parseLeniently }: StagingOptions,
): Record<'texts' | 'values' | 'unparsed', string> {
  const names = fields.map(({ name }) => name);
  const [texts, values] = [`_texts_${index}`, `_values_${index}`];
  const { notation } = parser;
  const usual = `(${parser('_cell')})`;
  const value = notation && parseLeniently?.({ names, notation, place: '_place' }, '_cell', usual);
  const quote = `CASE WHEN ${isUnparsed(`${values}[_place]`, '_cell')} THEN ${quoted(`[${literals(names)}][_place]`, '_cell')} END`;
  return {
    texts: `list_transform(list_select(_fields, [${names.map((name) => places.get(name)).join(', ')}]),
      lambda _cell: ${unlessAmong('_cell', fields[0]?.noValue ?? [])}) AS ${texts}`,
    values: `list_transform(${texts}, lambda _cell, _place: ${value ?? usual}) AS ${values}`,
    unparsed: `nullif(array_to_string(list_transform(${texts}, lambda _cell, _place: ${quote}), ', '), '')`,
  };
}

/** With an expression for each column. The columns named in `passed` go through as they are. */
function typeEach(
  source: Source,
  raw: string,
  options: StagingOptions,
  passed: readonly string[] = [],
): string {
  const fields = fieldsOf(source);
  const exact = new Set([...(options.exact ?? []), ...(options.absent ?? [])]);
  const isField = new Set(source.fields);
  const written = (field: string): string => identifier(`_written_${field}`);
  const columns = Object.entries(source.columns).map(([name, column]): Column => {
    const [parser, from] = typeof column === 'function' ? [column, identifier(name)] : column;
    const shown =
      namesReadBy(name, column)
        .filter((each) => isField.has(each))
        .join(' or ') || name;
    const cell = identifier(`_text_${name}`);
    const cast = exact.has(name) ? castOf(source, { name }) : undefined;
    const isCast = cast !== undefined && parser === column;
    const each = { name, parser, from, cell, shown, isCast };
    if (!cast) return { ...each, usualValue: parser(cell) };
    const value = `CAST(${cell} AS ${cast.type})`;
    // An expression, such as a choice among layouts, often gives the field of the column's name.
    const either = `CASE WHEN ${cell} = ${written(name)} THEN ${value} ELSE ${parser(cell)} END`;
    return { ...each, usualValue: isCast ? value : either };
  });
  const kept = ['_file', '_row', ...passed];
  const carried = [...kept, BAD_LINE, ...source.fields.map(written)].join(', ');
  const cleaned = fields.map(
    ({ name, noValue }) => `${identifier(name)} AS ${written(name)},
      ${unlessAmong(identifier(name), exact.has(name) ? [] : noValue)} AS ${identifier(name)}`,
  );
  const usual = ({ name }: Column): string => identifier(`_usual_${name}`);
  const typed = columns.map((column) => {
    const notation = column.isCast ? undefined : column.parser.notation;
    const value =
      notation && options.parseLeniently?.({ names: [column.shown], notation }, column.cell, usual(column));
    return `${value ?? usual(column)} AS ${identifier(column.name)}`;
  });
  const cells = fields
    .map(({ name, asWritten, holds }) => {
      const cell = holds ? `CAST(${written(name)} AS VARCHAR)` : written(name);
      return asWritten ? `replace(${cell}, ${BETWEEN_CELLS}, '')` : cell;
    })
    .join(`, ${BETWEEN_CELLS}, `);
  const parsed = columns.filter(({ parser, isCast }) => !isCast && parser !== text && parser !== verbatim);
  const outputs = columnNames(source).map((name) => {
    const value = source.rescue && name === RESCUED ? withMisfits(parsed) : derivationOf(source, name);
    return `${value ?? identifier(name)} AS ${identifier(name)}`;
  });

  return `
    WITH cleaned AS (SELECT ${kept.join(', ')}, ${BAD_LINE}, ${cleaned.join(', ')} FROM ${raw}),
    chosen AS (SELECT ${carried}, ${columns.map(({ from, cell }) => `${from} AS ${cell}`).join(', ')} FROM cleaned),
    tried AS (SELECT *, ${columns.map((each) => `${each.usualValue} AS ${usual(each)}`).join(', ')} FROM chosen),
    typed AS (SELECT *, ${typed.join(', ')} FROM tried),
    derived AS (
      SELECT ${carried}, ${outputs.join(', ')}, ${keyFault(source, parsed)} AS _key_fault, ${quoteUnparsed(parsed)} AS _unparsed
      FROM typed
    ),
    judged AS (
      SELECT *, CAST(coalesce(_key_fault, ${firstMatch(Object.entries(source.invalid ?? {}))}) AS VARCHAR) AS _invalid FROM derived
    )
    SELECT ${kept.join(', ')},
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

const isUnparsed = (value: string, cell: string): string =>
  `${value} IS NULL AND ${cell} IS NOT NULL AND ${cell} NOT IN (${literals(NO_VALUE_UNLESS_TEXT)})`;

const quoted = (name: string, cell: string): string => `${name} || ' "' || left(${cell}, 80) || '"'`;

function keyFault(source: Source, parsed: readonly Column[]): string {
  // A row whose order is not known would lose to older ones in silence.
  const deciding = [...source.key, ...(source.orderBy ?? [])];
  return firstMatch([
    [NOT_JSON, `${BAD_LINE} IS NOT NULL`],
    ...parsed
      .filter(({ name }) => deciding.includes(name))
      .map(
        (column) =>
          [`${column.name} cannot be parsed`, isUnparsed(identifier(column.name), column.cell)] as const,
      ),
    ...source.required.map((name) => [`${name} is missing`, `${identifier(name)} IS NULL`] as const),
  ]);
}

function quoteUnparsed(parsed: readonly Column[]): string {
  const quotes = parsed.map(
    ({ name, cell }) =>
      `CASE WHEN ${isUnparsed(identifier(name), cell)} THEN ${quoted(literal(name), cell)} END`,
  );
  const any = parsed.map(({ name, cell }) => `${identifier(name)} IS NULL AND ${cell} IS NOT NULL`);
  return `CASE WHEN ${['false', ...any].join(' OR ')} THEN nullif(concat_ws(', ', ${['NULL', ...quotes].join(', ')}), '') END`;
}

/** The rescued fields, and the values that did not fit. Rows that are typed anew already have theirs. */
function withMisfits(parsed: readonly Column[]): string {
  const members = parsed.map(({ name, cell }) => {
    const key = literal(`"${name}":`);
    return `CASE WHEN ${isUnparsed(identifier(name), cell)} AND NOT contains(coalesce(${RESCUED}, ''), ${key} || to_json(${cell})) THEN ${key} || to_json(${cell}) END`;
  });
  return `'{' || nullif(concat_ws(',', ${[`nullif(${RESCUED}[2:-2], '')`, ...members].join(', ')}), '') || '}'`;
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
