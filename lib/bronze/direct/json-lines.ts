import { fileList } from '../../engines/duckdb/session.ts';
import { identifier, literals } from '../../sql.ts';
import { castOf, type Field, fieldsOf, knownNames } from '../fields.ts';
import { MAX_NULL_WORD, numberText } from '../formats/json-rows.ts';
import { columnKey } from '../names.ts';
import { trimmedSql } from '../text/cleaning.ts';
import type { LineFormat } from './line-pieces.ts';
import { cleanedAs, escapeRegExp, type Form, NeedsTolerance, type Placement } from './piece.ts';

const NUMBER = '-?(?:0|[1-9]\\d{0,99})(?:\\.\\d+)?(?:[eE][+-]?\\d\\d?)?';
/** DuckDB gives back such a number as it is written, and so does JavaScript. */
const STABLE_NUMBER = '(?![-\\d.]{16}|-0[^.]|-?0\\.0000)-?\\d+(?:\\.\\d*[1-9])?[ ,}]';
const STRING = '"[^"\\\\\\x00-\\x1f]*(?:\\\\.[^"\\\\\\x00-\\x1f]*)*"';
const PRINTABLE = '[ !#-\\[\\]-~]*(?:\\\\["\\\\/][ !#-\\[\\]-~]*)*';
const SCALAR = `null|true|false|${NUMBER}|${STRING}`;
const MAX_DEPTH = 5;

/** An object or an array. DuckDB sees to its commas and colons. */
const nested = (depth: number): string =>
  `[\\[{](?:[ ,:]|(?:${SCALAR})(?=[ ,:\\]}])${depth > 1 ? `|${nested(depth - 1)}` : ''})*[\\]}]`;

/** `keys` are those of the file's first rows. */
export function jsonLinesFormat({ kind, places }: Placement, keys: readonly string[]): LineFormat {
  const fields = fieldsOf(kind);
  const read = places.filter((place) => place !== undefined);
  if (new Set(keys.map(columnKey)).size < keys.length || new Set(read).size < read.length)
    throw new NeedsTolerance();
  const { stems } = knownNames([kind]);
  const written = keys.map((key) => Buffer.from(JSON.stringify(key)).toString('latin1'));
  const fieldOf = new Map(written.map((key, place) => [key, places.indexOf(place)]));
  // An object under such a key might hold a field.
  const mayNest = written.filter(
    (key, place) => fieldOf.get(key) === -1 && !stems.has(columnKey(keys[place] ?? '')),
  );
  const unread = written.filter((key) => fieldOf.get(key) === -1);
  const oneOf = (some: readonly string[]): string => `(?:${some.map(escapeRegExp).join('|') || '(?!)'}): ?`;
  const unreadMember = `${oneOf(unread)}(?:${SCALAR})|${oneOf(mayNest)}${nested(MAX_DEPTH)}`;
  const readKeys = written.filter((key) => fieldOf.get(key) !== -1);
  const lineOf = (member: string): string => `\\{ ?(?:(?:${member})(?:, ?(?=")| ?(?=\\})))*\\}\\r?\\n`;

  function cell(place: number, form: Form): string {
    const field = fields[place] as Field;
    const cast = form === 'exact' && castOf(kind, field);
    if (cast) return `(?:null|(?=(?:${cast.pattern})(?:[ ,}]|$))${NUMBER}|"(?:${cast.pattern})")`;
    if (field.asWritten || form === 'any') return `(?:${SCALAR})`;
    if (form === 'padded') return `(?:null|true|false|${NUMBER}|"${PRINTABLE}")`;
    // Escapes could hide a word, so a string that might be one has none.
    const noWord =
      form === 'exact' ? `(?!(?:${field.noValue.map(escapeRegExp).join('|')})"|[^"]{0,4}\\\\)` : '';
    return `(?:null|true|false|${NUMBER}|"${noWord}(?! )${PRINTABLE}(?<! )")`;
  }

  const anyRow = new RegExp(`^${lineOf(`${oneOf(readKeys)}(?:${SCALAR})|${unreadMember}`)}$`);
  const members = new RegExp(`(${STRING}): ?(${SCALAR}|${nested(MAX_DEPTH)})`, 'g');
  const unstable = new RegExp(`[{,] ?(${oneOf(readKeys)})(?!${STABLE_NUMBER})(${NUMBER})`, 'g');
  const name = (field: number): string => identifier(keys[places[field] as number] as string);

  return {
    lineEnd: '\n',
    anyLine: '[^\\n]*\\n',
    cell,

    line(forms) {
      const known = readKeys.map((key) => {
        const field = fieldOf.get(key) as number;
        return `${escapeRegExp(key)}: ?${cell(field, forms[field] as Form)}`;
      });
      return lineOf([...known, unreadMember].join('|'));
    },

    cellsOn(line) {
      if (!anyRow.test(line)) return undefined;
      const found = Array.from(
        line.matchAll(members),
        ([, key = '', value = '']) => [fieldOf.get(key) as number, value] as const,
      );
      return found.filter(([field]) => field >= 0);
    },

    // DuckDB would pass the number through a double, so it gets the tolerant reader's text, as a string.
    normalise: (lines) =>
      lines.replace(unstable, (member: string, key: string, digits: string) => {
        const field = fields[fieldOf.get(key.replace(/: ?$/, '')) as number] as Field;
        return `${member.slice(0, -digits.length)}"${numberText(digits, field)}"`;
      }),

    scan(path) {
      const columns = places.flatMap((place, field) =>
        place === undefined ? [] : [`${name(field)}: 'VARCHAR'`],
      );
      return `read_json(${fileList([path])}, format = 'newline_delimited', records = true, auto_detect = false,
        hive_partitioning = false, maximum_object_size = 4000000, columns = {${columns.join(', ')}})`;
    },

    text: (field, form) => (fields[field]?.asWritten ? name(field) : cleanedAs(form, name(field))),

    nulled: (field) =>
      `CASE WHEN length(${name(field)}) <= ${MAX_NULL_WORD} THEN CASE WHEN ${trimmedSql(name(field))} IN (${literals(fields[field]?.noValue ?? [])}) THEN ${trimmedSql(name(field))} END END`,
  };
}
