/** A type, in no more detail than decides whether the engines agree. */
export type Kind =
  | 'integer'
  | 'decimal'
  | 'double'
  | 'text'
  | 'boolean'
  | 'date'
  | 'timestamp'
  /** A timestamp to DuckDB and a date to Athena, such as a date plus an interval. */
  | 'midnight'
  /** An interval of years, months or days. */
  | 'days'
  /** An interval of hours, minutes or seconds. */
  | 'hours'
  | 'list'
  /** A list whose order each engine chooses. */
  | 'unordered list'
  /** A type of which nothing is known, but that it may be selected. */
  | 'other'
  /** NULL, or what has been warned of already. It fits anywhere. */
  | 'any';

export const NUMBERS: readonly Kind[] = ['integer', 'decimal', 'double'];
export const TIMES: readonly Kind[] = ['date', 'midnight', 'timestamp'];

const KINDS: readonly (readonly [RegExp, Kind])[] = [
  [/^(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/, 'integer'],
  [/^DECIMAL(\([\d, ]+\))?$/, 'decimal'],
  [/^DOUBLE$/, 'double'],
  [/^VARCHAR$/, 'text'],
  [/^BOOLEAN$/, 'boolean'],
  [/^DATE$/, 'date'],
  [/^TIMESTAMP( WITH TIME ZONE|TZ)?$/, 'timestamp'],
  [/^"?NULL"?$/, 'any'],
];

/** From DuckDB's name for a type. */
export const kindOfType = (type: string): Kind => KINDS.find(([name]) => name.test(type))?.[1] ?? 'other';

export const fits = (kind: Kind, wanted: readonly Kind[]): boolean => kind === 'any' || wanted.includes(kind);

/** What both engines turn all of these into, to compare or combine them. Nothing if only DuckDB would. */
export function commonKind(kinds: readonly Kind[]): Kind | undefined {
  const known = [...new Set(kinds)].filter((kind) => kind !== 'any');
  if (known.length <= 1) return known[0] ?? 'any';
  const family = [NUMBERS, TIMES].find((each) => known.every((kind) => each.includes(kind)));
  return family?.findLast((kind) => kinds.includes(kind));
}

const NOUNS: Partial<Record<Kind, string>> = {
  midnight: 'date',
  days: 'interval',
  hours: 'interval',
  other: 'another type',
  any: 'NULL',
};

export const nounOf = (kind: Kind): string => NOUNS[kind] ?? kind;
