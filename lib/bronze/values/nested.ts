import { jsonString, jsonText } from '../../engines/duckdb/json-text.ts';
import { sqlType } from '../../engines/duckdb/types.ts';
import { typeText } from '../../iceberg/column-type.ts';
import type { FieldType, NestedType } from '../../iceberg/schema.ts';
import { digitsIn, isObject, parseJson, jsonText as written } from '../formats/json-values.ts';
import { columnKey } from '../names.ts';
import { UnreadableFile } from '../unreadable.ts';
import { bytesIn } from './binary.ts';
import { NO_VALUE } from './no-value.ts';
import { type Clue, type Doubt, MAX_VALUE_LENGTH, type Notation } from './notation.ts';

// A cell of a list, a struct or a map is JSON. It is checked against the type here, and handed to DuckDB with every
// value in it as a string, which DuckDB casts without passing through a double.

/** Begins a string that stands for bytes, whose hex follows. Unicode keeps this code point free for such use. */
export const BYTES_MARK = '\ufdd1';

/** An expression for the cell of a nested value of DuckDB's, in which nothing is lost. */
export const nestedCell = (value: string, type: FieldType): string =>
  jsonText(value, type, (leaf, name) =>
    jsonString(name === 'BLOB' ? `'${BYTES_MARK}' || hex(${leaf})` : `CAST(${leaf} AS VARCHAR)`),
  );

/** Gives JSON, or undefined if the value does not fit. */
type Reader = (value: unknown, doubt: Doubt) => string | undefined;

/** Gives the notation of a type of number or time. */
type Notations = (type: string) => Notation | undefined;

export function nested(type: NestedType, notations: Notations): Notation {
  const read = readerOf(type, '', notations);
  return {
    type: sqlType(type),
    // Only a cast from text reads the escapes of bytes.
    jsonAs: sqlType(type).replace(/"[^"]*"|\bBLOB\b/g, (word) => (word === 'BLOB' ? 'VARCHAR' : word)),
    cluesIn: () => [],
    read(text, _, doubt) {
      try {
        const value = parseJson(text, true);
        return value instanceof SyntaxError ? undefined : read(value, doubt);
      } catch (error) {
        if (error instanceof UnreadableFile) return undefined;
        throw error;
      }
    },
  };
}

/** `path` says where in the column the type is, for messages. */
function readerOf(type: FieldType, path: string, notations: Notations): Reader {
  if (typeof type === 'string') return leafReader(type, path, notations(type));

  /** A part that does not fit becomes NULL, and the rest of the value stays. */
  function part(own: FieldType, step: string): (value: unknown, doubt: Doubt) => string {
    const place = (path + step).replace(/^\./, '');
    const read = readerOf(own, place, notations);
    const misfit = `holds, at ${place}, what is no ${typeText(own)}, and that became NULL. Mend the file, or change the type.`;
    return (value, doubt) => {
      const json = value === null || value === undefined ? 'null' : read(value, doubt);
      if (json === undefined) doubt('unparsed', misfit);
      return json ?? 'null';
    };
  }

  if (type.type === 'list') {
    const item = part(type.element, '[]');
    return (value, doubt) =>
      Array.isArray(value) ? `[${value.map((each) => item(each, doubt)).join()}]` : undefined;
  }
  if (type.type === 'map') {
    const [key, item] = [readerOf(type.key, path, notations), part(type.value, '.*')];
    return (value, doubt) => {
      if (!isObject(value)) return undefined;
      const members = Object.entries(value).map(([name, each]) => [key(name, doubt), item(each, doubt)]);
      const keys = new Set(members.map(([name]) => name));
      if (keys.size < members.length || keys.has(undefined) || keys.has('null')) return undefined;
      return `{${members.map((member) => member.join(':')).join()}}`;
    };
  }

  const readers = type.fields.map(({ name, type: own }) => part(own, `.${name}`));
  const labels = type.fields.map(({ name }) => `${JSON.stringify(name)}:`);
  const exact = new Map(type.fields.map(({ name }, at) => [name, at]));
  const alike = new Map(type.fields.map(({ name }, at) => [columnKey(name), at]));
  return (value, doubt) => {
    if (!isObject(value)) return undefined;
    const values = type.fields.map(({ name }) => (Object.hasOwn(value, name) ? value[name] : undefined));
    for (const key in value) {
      if (exact.has(key) || value[key] === null) continue;
      const at = alike.get(columnKey(key));
      if (at !== undefined && (values[at] ?? null) === null) values[at] = value[key];
      else
        doubt(
          'lacking',
          `has ${path && `${path}.`}${key}, which its type lacks and which is not read. Add it to the struct.`,
        );
    }
    return `{${readers.map((read, at) => labels[at] + read(values[at], doubt)).join()}}`;
  };
}

/** Programs write JSON, and they write a decimal point. */
const POINT: ReadonlySet<Clue> = new Set(['decimal .']);
const clues = (): { column: typeof POINT; file: typeof POINT } => ({ column: POINT, file: POINT });

const TRUTHS = new Map([
  ...['true', 't', 'yes', 'y', '1'].map((word) => [word, 'true'] as const),
  ...['false', 'f', 'no', 'n', '0'].map((word) => [word, 'false'] as const),
]);

function leafReader(type: string, path: string, notation: Notation | undefined): Reader {
  function read(text: string, doubt: Doubt): string | undefined {
    if (type === 'boolean') return TRUTHS.get(text.toLowerCase());
    if (type === 'double' && /^-?(nan|inf|infinity)$/i.test(text)) return text;
    if (text.length > MAX_VALUE_LENGTH) return undefined;
    return notation?.read(text, clues, (check, message) => doubt(check, `in ${path}, "${text}" ${message}`));
  }

  return (value, doubt) => {
    const bytes = typeof value === 'string' && value.startsWith(BYTES_MARK) && value.slice(1);
    if (type === 'binary') {
      const hex = bytes === false ? typeof value === 'string' && bytesIn(value)?.toString('hex') : bytes;
      return typeof hex === 'string' ? JSON.stringify(hex.replace(/../g, '\\x$&')) : undefined;
    }
    if (typeof value === 'number' && (type === 'double' || (type !== 'string' && isSmall(value, type))))
      return String(value);
    const text = typeof value === 'string' ? (digitsIn(value) ?? value) : written(value);
    if (type === 'string') {
      const own = bytes === false ? text : Buffer.from(bytes, 'hex').toString();
      return JSON.stringify(own.replace(/\p{Cs}/gu, '\ufffd'));
    }
    const found = read(text.trim(), doubt);
    if (found === undefined) return NO_VALUE.includes(text.trim()) ? 'null' : undefined;
    return `"${found}"`;
  };
}

const isSmall = (value: number, type: string): boolean =>
  (type === 'int' || type === 'long') && Object.is(value, value | 0);
