/** One spelling for text that looks the same: composed accents, plain spaces and line feeds. */
export function cleaned(text: string): string {
  return text
    .replace(/\p{Cs}/gu, '\ufffd')
    .normalize()
    .replace(/[\u00a0\u202f]/g, ' ')
    .replace(/\r\n?/g, '\n')
    .trim();
}

/** The same, for text that DuckDB reads without a spool. */
export const cleanedSql = (text: string): string => `CASE
  WHEN regexp_matches(${text}, '^ |[^ -~]| $')
  THEN trim(regexp_replace(translate(nfc_normalize(${text}), chr(160) || chr(8239), '  '), '\\r\\n?', chr(10), 'g'), e' \\t\\n')
  ELSE ${text} END`;
