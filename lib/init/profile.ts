import { NO_VALUE } from '../bronze/values/no-value.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { firstMatch, identifier, literal, literals } from '../sql.ts';

/** The table that holds all of a source's rows as text. */
export const RAW = 'raw_rows';

const MONTH = '(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-zA-Z]*';
const GROUPED = String.raw`[1-9]\d{0,2}((,\d{3})+(\.\d+)?|([.\pZ]\d{3})+,\d+|([\pZ'’]\d{3})+\.\d+)`;
const BEFORE_YEAR = String.raw`(\w{3,9},? )?(\d\d?[ -]${MONTH},?[ -]|${MONTH}\.? \d\d?,? )`;

/** What a value looks like. The first that fits counts. */
const PATTERNS = {
  code: String.raw`(-?0|\+)\d+`,
  whole: String.raw`-?\d+`,
  fraction: String.raw`-?(0|[1-9]\d*)?\.\d+`,
  scientific: String.raw`-?\d(\.\d+[eE][-+]?|[eE][-+])\d{1,3}`,
  boolean: '(?i)true|false|yes|no',
  date: String.raw`\d{4}-\d\d-\d\d`,
  timestamp: String.raw`\d{4}-\d\d-\d\d[T ]\d\d?:\d\d.*`,
  money: String.raw`[-(]?[A-Z]{0,2}\p{Sc} ?-?\d[\d., ]*\)?|-?\d[\d., ]*\p{Sc}`,
  comma: String.raw`-?(0|[1-9]\d*),\d+`,
  bracketed: String.raw`\(\d+\)`,
  grouped: String.raw`-?(${GROUPED})|\(\d[\d.,]*\)`,
  writtenDate: String.raw`(\d\d?[/.-]\d\d?[/.-]\d{4}|\d{4}[/.-]\d\d?[/.-]\d\d?|${BEFORE_YEAR}\d{4})([ T,].*)?`,
  shortDate: String.raw`(\d\d?/\d\d?/|\d\d?-\d\d?-|\d\d\.\d\d\.|${BEFORE_YEAR})\d\d([ T,].*)?`,
} as const;

export type Look = keyof typeof PATTERNS | 'text';

/** The values of one column that have one look. */
export interface Tally {
  readonly look: Look;
  readonly rows: number;
  readonly values: number;
  /** The first few, in order of text. */
  readonly examples: readonly string[];
  /** The most digits before the last mark, and the fewest and the most after it. */
  readonly digits: number;
  readonly minScale: number;
  readonly maxScale: number;
  readonly minLength: number;
  readonly maxLength: number;
  /** A number that a double would not give back. */
  readonly inexact: string | null;
  /** Of the fractions that end in a zero, one with the most decimals. */
  readonly endsInZero: string | null;
  readonly hasTime: boolean;
  /** The rows with spaces at an end. */
  readonly padded: number;
}

export interface Profile {
  readonly tallies: readonly Tally[];
  /** The words that stand for no value in it, such as `NA`. */
  readonly blanks: readonly string[];
}

export const looksOnly = ({ tallies }: Profile, looks: readonly Look[]): boolean =>
  tallies.every(({ look }) => looks.includes(look));

export const tallyOf = ({ tallies }: Profile, look: Look): Tally | undefined =>
  tallies.find((tally) => tally.look === look);

export const most = (tallies: readonly Tally[], figure: 'digits' | 'maxScale' | 'maxLength'): number =>
  Math.max(...tallies.map((tally) => tally[figure]));

/** `trim` is slow, and few cells need it. */
const trimmed = (cell: string): string =>
  `CASE WHEN prefix(${cell}, ' ') OR suffix(${cell}, ' ') THEN trim(${cell}, ' ') ELSE ${cell} END`;

const LOOK = firstMatch([
  // Most text is told at once, and spared the patterns.
  ['text', `strlen(value) > 80 OR strlen(value) > 5 AND NOT regexp_matches(value, '\\d')`],
  ['blank', `list_contains([${literals(NO_VALUE)}], value)`],
  ...Object.entries(PATTERNS).map(
    ([look, pattern]) => [look, `regexp_full_match(value, ${literal(pattern)})`] as const,
  ),
  ['text', 'true'],
]);

/** A double holds any number of this many digits. */
const DOUBLE_DIGITS = 15;

const significant = (number: string): string => `trim(regexp_replace(${number}, '[eE].*|\\D', '', 'g'), '0')`;
const AS_DOUBLE = 'TRY_CAST(value AS DOUBLE)';

/** NumPy and C print a double in scientific notation with more digits than it needs. */
const IS_INEXACT = `CASE
  WHEN look = 'scientific' THEN ${significant('value')} NOT IN (
    ${[`CAST(${AS_DOUBLE} AS VARCHAR)`, `printf('%.16e', ${AS_DOUBLE})`, `printf('%.18e', ${AS_DOUBLE})`].map((text) => significant(`coalesce(${text}, '')`))})
  WHEN strlen(value) <= ${DOUBLE_DIGITS} THEN false
  WHEN look IN ('whole', 'fraction') THEN ${significant('value')} <> ${significant(`CAST(${AS_DOUBLE} AS VARCHAR)`)}
  WHEN look = 'comma' THEN ${significant('value')} <> ${significant(`CAST(TRY_CAST(replace(value, ',', '.') AS DOUBLE) AS VARCHAR)`)}
  WHEN look IN ('money', 'bracketed', 'grouped') THEN strlen(${significant('value')}) > ${DOUBLE_DIGITS} END`;

/** Looks at every value of a field, each distinct one once. */
export async function profile(session: Session, field: string): Promise<Profile> {
  const found = await session.rows<Tally | { look: 'blank'; examples: string[] }>(`
    WITH counted AS (
      SELECT ${trimmed('cell')} AS value, cell <> value AS padded, count(*) AS copies
      FROM (SELECT ${identifier(field)} AS cell FROM ${RAW}) WHERE cell IS NOT NULL GROUP BY cell
    ),
    judged AS (
      SELECT *, ${LOOK} AS look,
        CASE look
          WHEN 'fraction' THEN strlen(split_part(value, '.', 2))
          WHEN 'comma' THEN strlen(split_part(value, ',', 2))
          WHEN 'money' THEN strlen(regexp_extract(value, '[.,](\\d{1,2}|\\d{4,})\\D*$', 1))
          WHEN 'grouped' THEN strlen(regexp_extract(value, '[.,](\\d+)\\)?$', 1))
          ELSE 0 END AS scale
      FROM counted
    )
    SELECT look, CAST(sum(copies) AS DOUBLE) AS rows, CAST(count(*) AS DOUBLE) AS "values", min(value, 12) AS examples,
      CAST(max(strlen(ltrim(value, '-0')) - scale - sign(scale)) AS INTEGER) AS digits,
      CAST(min(scale) AS INTEGER) AS "minScale", CAST(max(scale) AS INTEGER) AS "maxScale",
      CAST(min(strlen(value)) AS INTEGER) AS "minLength", CAST(max(strlen(value)) AS INTEGER) AS "maxLength",
      min(value) FILTER (WHERE ${IS_INEXACT}) AS inexact,
      first(value ORDER BY scale DESC, value) FILTER (WHERE look = 'fraction' AND suffix(value, '0')) AS "endsInZero",
      bool_or(contains(value, ':')) AS "hasTime", CAST(sum(copies * CAST(padded AS INTEGER)) AS DOUBLE) AS padded
    FROM judged GROUP BY look ORDER BY rows DESC, look`);
  return {
    tallies: found.filter((each): each is Tally => each.look !== 'blank'),
    blanks: found.find(({ look }) => look === 'blank')?.examples ?? [],
  };
}
