// In text, bytes are base64, or hex after `\x` as PostgreSQL writes them.

const HEX = '\\\\x(?:[0-9a-fA-F]{2})*';
const BASE64 = '(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}==|[A-Za-z0-9+/]{3}=)?';

/** An expression for the bytes of a cell. */
export const bytesSql = (cell: string): string => `CASE
  WHEN regexp_full_match(${cell}, '${HEX}') THEN unhex(substr(${cell}, 3))
  WHEN regexp_full_match(${cell}, '${BASE64}') THEN from_base64(${cell}) END`;

/** The same, for a column with `format: 'hex'`. */
export const hexBytesSql = (cell: string): string =>
  `CASE WHEN regexp_full_match(${cell}, '(?:[\\\\0]x)?(?:[0-9a-fA-F]{2})*') THEN unhex(regexp_replace(${cell}, '^.x', '')) END`;

/** An expression for the cell of some bytes. */
export const bytesCell = (bytes: string): string => `('\\x' || hex(${bytes}))`;

export function bytesIn(text: string): Buffer | undefined {
  const [encoding, digits] = text.startsWith('\\x')
    ? (['hex', text.slice(2).toLowerCase()] as const)
    : (['base64', text] as const);
  const bytes = Buffer.from(digits, encoding);
  // Node passes over what is no digit.
  return bytes.toString(encoding) === digits ? bytes : undefined;
}
