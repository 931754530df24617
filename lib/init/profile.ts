import { NO_VALUE } from '../bronze/values/no-value.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { firstMatch, identifier, literal, literals } from '../sql.ts';

/** The table that holds all of a source's rows as text. */
export const RAW = 'raw_rows';

const MONTH = '(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-zA-Z]*';
const GROUPED = String.raw`\d{1,3}(,\d{3})+(\.\d+)?|(\d{1,3}([.\pZ]\d{3})+|\d+),\d+|\d{1,3}([\pZ'’]\d{3})+\.\d+`;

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
  grouped: String.raw`-?(${GROUPED})|\(\d[\d.,]*\)`,
  writtenDate: String.raw`(\d\d?[/.-]\d\d?[/.-]\d{4}|\d{4}[/.-]\d\d?[/.-]\d\d?|\d\d?/\d\d?/\d\d|(\w{3,9},? )?(\d\d?[ -]${MONTH},?[ -]|${MONTH}\.? \d\d?,? )\d{4})([ T,].*)?`,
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
  readonly hasTime: boolean;
  /** The rows with spaces at an end. */
  readonly padded: number;
}

export interface Profile {
  readonly tallies: readonly Tally[];
  /** The words that stand for no value in it, such as `NA`. */
  readonly blanks: readonly string[];
}

/** `trim` is slow, and few cells need it. */
const trimmed = (cell: string): string =>
  `CASE WHEN prefix(${cell}, ' ') OR suffix(${cell}, ' ') THEN trim(${cell}, ' ') ELSE ${cell} END`;

/** A field's text without outer spaces, or NULL where it stands for no value. */
export const cleanText = (field: string): string =>
  `CASE WHEN NOT list_contains([${literals(NO_VALUE)}], ${trimmed(identifier(field))}) THEN ${trimmed(identifier(field))} END`;

const LOOK = firstMatch([
  // Most text is told at once, and spared the patterns.
  ['text', `strlen(value) > 80 OR strlen(value) > 5 AND NOT regexp_matches(value, '\\d')`],
  ['blank', `list_contains([${literals(NO_VALUE)}], value)`],
  ...Object.entries(PATTERNS).map(
    ([look, pattern]) => [look, `regexp_full_match(value, ${literal(pattern)})`] as const,
  ),
  ['text', 'true'],
]);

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
          WHEN 'money' THEN strlen(regexp_extract(value, '[.,](\\d{1,2}|\\d{4,})\\D*$', 1))
          WHEN 'grouped' THEN strlen(regexp_extract(value, '[.,](\\d+)\\)?$', 1))
          ELSE 0 END AS scale
      FROM counted
    )
    SELECT look, CAST(sum(copies) AS DOUBLE) AS rows, CAST(count(*) AS DOUBLE) AS "values", min(value, 12) AS examples,
      CAST(max(strlen(ltrim(value, '-0')) - scale - sign(scale)) AS INTEGER) AS digits,
      CAST(min(scale) AS INTEGER) AS "minScale", CAST(max(scale) AS INTEGER) AS "maxScale",
      CAST(min(strlen(value)) AS INTEGER) AS "minLength", CAST(max(strlen(value)) AS INTEGER) AS "maxLength",
      bool_or(contains(value, ':')) AS "hasTime", CAST(sum(copies * CAST(padded AS INTEGER)) AS DOUBLE) AS padded
    FROM judged GROUP BY look ORDER BY rows DESC, look`);
  return {
    tallies: found.filter((each): each is Tally => each.look !== 'blank'),
    blanks: found.find(({ look }) => look === 'blank')?.examples ?? [],
  };
}
