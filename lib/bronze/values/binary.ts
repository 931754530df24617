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

/** An expression for a decimal as Kafka Connect writes it: the base64 of its digits, in two's complement. */
export function base64DecimalSql(cell: string, precision: number, scale: number): string {
  const bytes = `from_base64(${cell})`;
  const padding = `unhex(repeat(CASE WHEN hex(${bytes}) < '8' THEN '00' ELSE 'FF' END, 16 - octet_length(${bytes})))`;
  const digits = `CAST(CAST(CAST(${padding} || ${bytes} AS BIT) AS HUGEINT) AS VARCHAR)`;
  return `CASE WHEN regexp_full_match(${cell}, '${BASE64}') THEN try(CAST(${digits} || 'e-${scale}' AS DECIMAL(${precision},${scale}))) END`;
}
