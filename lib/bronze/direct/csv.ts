import { fileList } from '../../engines/duckdb/session.ts';
import { literal } from '../../sql.ts';
import { castOf, type Field, fieldsOf } from '../fields.ts';
import { specialRowTest } from '../formats/csv.ts';
import type { Header } from '../formats/csv-header.ts';
import { scanCsv } from '../formats/csv-scanner.ts';
import { columnKey } from '../names.ts';
import { MAY_BE_MEANT, NEVER_A_VALUE } from '../values/no-value.ts';
import type { LineFormat } from './line-pieces.ts';
import {
  cleanedAs,
  escapeRegExp,
  type Form,
  hasOneReader,
  isExact,
  NeedsTolerance,
  type Placement,
} from './piece.ts';

/** None of these is part of a number or a time. */
const DELIMITERS = [',', ';', '\t', '|', '\x01'];

/** The byte-order mark, which DuckDB would drop from the first line of a piece. */
const MARK = '\xef\xbb\xbf';

export function csvFormat({ kind, places }: Placement, header: Header, lineEnd: string): LineFormat {
  const { columns, delimiter } = header;
  if (!DELIMITERS.includes(delimiter)) throw new NeedsTolerance();
  const fields = fieldsOf(kind);
  const between = escapeRegExp(delimiter);
  const anyCell = textCell(between, '\\x00', '', '');
  const keepsSpaces = fields.some(({ asWritten }) => asWritten);
  const isSpecial = specialRowTest(columns);

  function cell(place: number, form: Form): string {
    const field = fields[place] as Field;
    const cast = isExact(form) && castOf(kind, field);
    const value = cast && ((form === 'canonical' && cast.canonical) || cast.pattern);
    if (value) return `(?:${value}|"(?:${value}|)"|)`;
    const words = form === 'exact' ? wordsForNoValue(field).filter(Boolean).map(escapeRegExp) : [];
    const noWord = words.length > 0 ? `(?!(?:${words.join('|')})(?:["${between}\\r\\n]|$))` : '';
    if (field.asWritten || form === 'any') return textCell(between, '\\x00', noWord, '');
    const unprintable = '\\x00-\\x1f\\x7f-\\xff';
    return form === 'padded'
      ? textCell(between, unprintable, '', '')
      : textCell(between, unprintable, `${noWord}(?! )`, '(?<! )');
  }

  function typeOf(column: number, forms: readonly Form[]): string {
    const place = places.indexOf(column);
    return (forms[place] === 'canonical' && castOf(kind, fields[place] as Field)?.type) || 'VARCHAR';
  }

  const cells = new RegExp(`^${columns.map(() => `(${anyCell})`).join(between)}${lineEnd}$`);
  return {
    lineEnd,
    anyLine: '[^"\\n]*(?:"[^"]*"[^"\\n]*)*\\n',
    cell,

    line(forms) {
      const patterns = columns.map((_, column) => {
        const readers = [...places.keys()].filter((field) => places[field] === column);
        const [first, ...others] = readers.map((field) => cell(field, forms[field] as Form));
        const also = others.map((other) => `(?=${other}[${between}\\r\\n])`);
        return [
          column === probeIn(columns) ? notHeader(columns, between) : '',
          ...also,
          first ?? anyCell,
        ].join('');
      });
      return `${keepsSpaces ? `(?!${MARK})` : ''}${notBlankOrTotals(between)}${patterns.join(between)}${lineEnd}`;
    },

    cellsOn(line) {
      const [, ...found] = cells.exec(line) ?? [];
      if (found.length === 0 || (keepsSpaces && line.startsWith(MARK))) return undefined;
      let special = false;
      scanCsv([Buffer.from(line, 'latin1')], { delimiter, keepsSpaces }, (row) => {
        special = isSpecial(row);
      });
      return special
        ? undefined
        : places.flatMap((column, field) =>
            column === undefined ? [] : [[field, found[column] ?? ''] as const],
          );
    },

    nulledWord: MAY_BE_MEANT,
    nulled: (field) =>
      `CASE WHEN trim(c${places[field]}, ' ' || chr(9)) = ${literal(MAY_BE_MEANT)} THEN ${literal(MAY_BE_MEANT)} END`,

    canBeTyped(place) {
      const [field, column] = [fields[place] as Field, places[place]];
      const hasOwnColumn = column !== undefined && places.indexOf(column) === places.lastIndexOf(column);
      return hasOwnColumn && castOf(kind, field)?.canonical !== undefined && hasOneReader(kind, field);
    },

    scan: (path, forms) => `
      read_csv(${fileList([path])}, auto_detect = false, header = false, hive_partitioning = false, parallel = false,
        delim = ${literal(delimiter)}, quote = '"', escape = '"', new_line = '${lineEnd === '\n' ? '\\n' : '\\r\\n'}',
        max_line_size = 2200000, buffer_size = 8000000, columns = {${columns.map((_, column) => `c${column}: '${typeOf(column, forms)}'`).join(', ')}})`,

    text(field, form) {
      const column = `c${places[field]}`;
      const text = keepsSpaces && !isExact(form) ? `nullif(${column}, '\\N')` : column;
      return fields[field]?.asWritten ? text : cleanedAs(form, text);
    },
  };
}

const wordsForNoValue = ({ asWritten, noValue }: Field): readonly string[] =>
  asWritten ? NEVER_A_VALUE : noValue;

/** Text without the `excluded` characters, bare or in quotes, with an assertion at each end. */
function textCell(between: string, excluded: string, before: string, after: string): string {
  const inner = `[^"${excluded}]*`;
  return `(?:${before}[^"${between}\\r\\n${excluded}]*${after}|"${before}${inner}(?:""${inner})*${after}")`;
}

// The patterns below hold back each line that might be no row, for the tolerant reader's own test.

const anyCase = (letters: string, between = ''): string =>
  Array.from(letters, (letter) => `[${letter}${letter.toUpperCase()}]`).join(between);

const notBlankOrTotals = (between: string): string =>
  `(?![\\x00-\\x09\\x0b-\\x20"${between}]*(?:\\n|\`|${anyCase('total')}|${anyCase('grand')}))`;

/** The tolerant reader tells a repeated header by its last named cell. */
const probeIn = (columns: readonly string[]): number =>
  columns.findLastIndex((column) => columnKey(column) !== '');

/** Not a cell that has the letters and digits of a column's name, nor one beyond ASCII if some name is. */
function notHeader(columns: readonly string[], between: string): string {
  const keys = columns.map(columnKey).filter((key) => /^[a-z\d]+$/.test(key));
  const gap = `[^A-Za-z\\d${between}\\n]*`;
  const names = keys.map((key) => `${anyCase(key, gap)}${gap}[${between}\\n]`);
  const beyondAscii = columns.some((column) => /[^ -~]/.test(column))
    ? [`[^${between}\\n\\x80-\\xff]*[\\x80-\\xff]`]
    : [];
  return `(?!${[`${gap}(?:${names.join('|') || '(?!)'})`, ...beyondAscii].join('|')})`;
}
