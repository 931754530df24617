import { literal } from '../../sql.ts';

/** One spelling for text that looks the same: composed accents, plain spaces and line feeds. */
export function cleaned(text: string): string {
  return text
    .replace(/\p{Cs}/gu, '\ufffd')
    .normalize()
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/\r\n?/g, '\n')
    .trim();
}

/** What JavaScript trims. */
const WHITE_SPACE = literal(
  '\t\n\v\f\r \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u2028\u2029\u202f\u205f\u3000\ufeff',
);

export const trimmedSql = (text: string): string => `trim(${text}, ${WHITE_SPACE})`;

/** As `cleaned`, for text that DuckDB reads without a spool. */
export const cleanedSql = (text: string): string => `CASE
  WHEN regexp_matches(${text}, '^ |[^ -~]| $')
  THEN ${trimmedSql(`regexp_replace(translate(nfc_normalize(${text}), chr(160) || chr(8239), '  '), '\\r\\n?', chr(10), 'g')`)}
  ELSE ${text} END`;
