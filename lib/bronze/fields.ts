import { groupBy } from '../collections.ts';
import { type FileKind, namesOf, RESCUED } from './file-kind.ts';
import { accentedKey, columnKey, positionIn } from './names.ts';
import { UnreadableFile } from './unreadable.ts';
import { NEVER_A_VALUE, NO_VALUE_UNLESS_TEXT, NO_VALUE_UNLESS_VERBATIM } from './values/no-value.ts';
import { type Cast, type Parser, text, verbatim } from './values/parsers.ts';

/** A field of a source, with what its columns ask of the text that is read for them. */
export interface Field {
  readonly name: string;
  /** Its names in files. In each row, the first that has a value wins. */
  readonly names: readonly string[];
  /** Whether the source spells those out. */
  readonly isRenamed: boolean;
  /** Whether its source says that a file may lack it. */
  readonly isOptional: boolean;
  /** The texts that mean no value. */
  readonly noValue: readonly string[];
  /** Whether some column may take any text for a value, as one with its own `parse` may. */
  readonly isText: boolean;
  /** Whether its text is neither trimmed nor normalised. */
  readonly asWritten: boolean;
  /** What its columns read, if that is more than a plain value. */
  readonly holds?: Parser['holds'];
  /** Whether a JSON number must keep its digits. */
  readonly keepsDigits: boolean;
  /** Whether to warn of a string in JSON or Parquet that is among `noValue`. */
  readonly warnsOfNulls: boolean;
  /** Whether a quoted empty cell of CSV is text. */
  readonly keepsEmpty: boolean;
  /** Whether it takes what the other fields leave unread. */
  readonly rescues: boolean;
  /** Whether its source says what stands for an unchanged value. */
  readonly mayBeUnchanged: boolean;
}

/** The names that a column's text is made from. Among them are the fields that it reads. */
export const namesReadBy = (name: string, column: FileKind['columns'][string]): string[] =>
  typeof column === 'function' ? [name] : [...new Set(column[1].match(/\w+/g))];

/** The cast that a field's usual spelling comes to, if the column of its name reads it and has one. */
export function castOf({ columns }: FileKind, { name }: Pick<Field, 'name'>): Cast | undefined {
  const column = columns[name];
  if (!column || !namesReadBy(name, column).includes(name)) return undefined;
  return (typeof column === 'function' ? column : column[0]).cast;
}

const remembered = new WeakMap<FileKind, readonly Field[]>();

export function fieldsOf(kind: FileKind): readonly Field[] {
  const fields = remembered.get(kind) ?? describeFields(kind);
  remembered.set(kind, fields);
  return fields;
}

function describeFields(kind: FileKind): Field[] {
  const readings = Object.entries(kind.columns).flatMap(([name, column]) =>
    namesReadBy(name, column).map((field) => ({
      field,
      parser: typeof column === 'function' ? column : column[0],
    })),
  );
  const readers = groupBy(readings, ({ field }) => field);
  return kind.fields.map((name) => {
    const parsers = (readers.get(name) ?? []).map(({ parser }) => parser);
    const all = (test: (parser: Parser) => boolean): boolean => parsers.length > 0 && parsers.every(test);
    const isText = (parser: Parser): boolean => parser === text || parser === verbatim;
    const holds = all((parser) => parser.holds !== undefined) ? parsers[0]?.holds : undefined;
    const asWritten = holds !== undefined || (kind.verbatim === true && all(isText));
    const keepsEmpty = kind.quotedEmptyIsText === true && all(isText);
    return {
      name,
      isOptional: kind.expected?.includes(name) === false && !kind.required.includes(name),
      keepsEmpty,
      rescues: kind.rescue === true && name === RESCUED,
      mayBeUnchanged: kind.unchanged !== undefined,
      names: namesOf(kind, name),
      isRenamed: Object.hasOwn(kind.from ?? {}, name),
      noValue: keepsEmpty || (asWritten && !holds?.startsWith('nested')) ? [] : noValueFor(parsers),
      isText: parsers.some((parser) => !parser.notation && !parser.cast),
      asWritten,
      holds,
      keepsDigits: all((parser) => parser.keepsDigits === true),
      warnsOfNulls: kind.verbatim === undefined && !keepsEmpty && all((parser) => parser === text),
    };
  });
}

function noValueFor(parsers: readonly Parser[]): string[] {
  if (parsers.includes(verbatim)) return NEVER_A_VALUE;
  const neverText = parsers.every((parser) => parser.notation);
  return [...NEVER_A_VALUE, ...NO_VALUE_UNLESS_VERBATIM, ...(neverText ? NO_VALUE_UNLESS_TEXT : [])];
}

/** For each field, the places of its columns, in the order of its names. */
export function positionsOf(fields: readonly Field[], columns: readonly string[]): number[][] {
  const placesOf = groupBy(columns.keys(), (place) => columnKey(columns[place] ?? ''));
  return fields.map((field) =>
    field.names.flatMap((name) => {
      const position = positionIn(name);
      if (position) return position <= columns.length ? [position - 1] : [];
      const places = placesOf.get(columnKey(name)) ?? [];
      if (places.length < 2) return places;
      // `ano` may stand beside `año`, and `from` may pick `Growth %` beside `Growth`.
      const spelled = places.filter((place) => field.isRenamed && columns[place] === name);
      const accented = places.filter((place) => accentedKey(columns[place] ?? '') === accentedKey(name));
      const chosen = [spelled, accented].find((each) => each.length === 1);
      if (chosen) return chosen;
      const [first = 0, second = 0] = places;
      throw new UnreadableFile(
        `Its columns ${first + 1} and ${second + 1} are both ${name}. Rename one, or choose with \`from: { position: ${second + 1} }\`.`,
      );
    }),
  );
}

/** The names that some sources look for in files, as column keys. */
export interface KnownNames {
  readonly keys: ReadonlySet<string>;
  /** What they begin with: only an object or a struct of such a name can hold one of them. */
  readonly stems: ReadonlySet<string>;
  /** Whether one of them reaches from a row of `records` into the object that holds it. */
  readonly readsParent: boolean;
  /** Whether some column is binary, or has binary within it. */
  readonly readsBytes: boolean;
}

export function knownNames(kinds: readonly FileKind[]): KnownNames {
  const fields = kinds.flatMap(fieldsOf);
  const names = fields.flatMap((field) => field.names);
  const keys = new Set(names.map(columnKey));
  const stems = [...keys].flatMap((key) =>
    Array.from({ length: key.length - 1 }, (_, end) => key.slice(0, end + 1)),
  );
  return {
    keys,
    stems: new Set(stems),
    readsParent: names.some((name) => name.startsWith('_parent.')),
    readsBytes: fields.some(({ holds, rescues }) => rescues || holds?.endsWith('bytes')),
  };
}

/** The columns that none of the fields reads. */
export function unreadAmong(columns: Iterable<string>, fields: readonly Field[]): string[] {
  const read = new Set(['', ...fields.flatMap(({ names }) => names.map(columnKey))]);
  const positions = new Set(fields.flatMap(({ names }) => names.map(positionIn)));
  return [...columns].filter((column, at) => !read.has(columnKey(column)) && !positions.has(at + 1));
}

/** The places of the columns that no field has. */
export const placesLeft = (positions: readonly (readonly number[])[], count: number): number[] =>
  Array.from({ length: count }, (_, place) => place).filter(
    (place) => !positions.some((own) => own.includes(place)),
  );

/** The key under which a column's value is rescued. */
export const rescuedKey = (columns: readonly string[], place: number): string => {
  const heading = columns[place];
  return JSON.stringify(
    heading && columns.indexOf(heading) === place ? heading : `${heading || 'column'}_${place + 1}`,
  );
};
