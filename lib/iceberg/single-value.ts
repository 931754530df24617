import { type DecimalType, decimalOf, type PrimitiveType } from './schema.ts';

const MILLIS_A_DAY = 86_400_000;

/** A date is stored as its days since 1970. */
export const daysOf = (date: string): number => Date.parse(`${date}T00:00:00Z`) / MILLIS_A_DAY;

export const dateOf = (days: number): string =>
  new Date(days * MILLIS_A_DAY).toISOString().replace(/T.*/, '');

/** Microseconds since 1970 as ISO text, with six decimals and no zone. */
export function timestampOf(micros: bigint): string {
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const whole = new Date(Number((micros - fraction) / 1000n)).toISOString().slice(0, -4);
  return whole + String(fraction).padStart(6, '0');
}

/** A few bytes from Node's pool. A typed array would allocate memory of its own for each value. */
function filled(length: number, fill: (bytes: Buffer) => void): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  fill(bytes);
  return bytes;
}

/**
 * The spec's binary form of one value, used for bounds. Dates and timestamps come as ISO text in
 * UTC, and booleans as `true` or `1`.
 */
export function encodeValue(type: PrimitiveType, text: string): Buffer {
  switch (type) {
    case 'boolean':
      return Buffer.of(Number(text === 'true' || text === '1'));
    case 'int':
      return filled(4, (bytes) => bytes.writeInt32LE(Number(text)));
    case 'long':
      return filled(8, (bytes) => bytes.writeBigInt64LE(BigInt(text)));
    case 'double':
      return filled(8, (bytes) => bytes.writeDoubleLE(Number(text)));
    case 'date':
      return encodeValue('int', String(daysOf(text)));
    case 'timestamp': {
      const [whole = '', fraction = ''] = text.replace(' ', 'T').split('.');
      const micros = BigInt(Date.parse(`${whole}Z`)) * 1000n + BigInt(fraction.padEnd(6, '0'));
      return encodeValue('long', String(micros));
    }
    case 'string':
      return Buffer.from(text);
    default:
      return encodeDecimal(type, text);
  }
}

/** The inverse of `encodeValue`. */
export function decodeValue(type: PrimitiveType, bytes: Buffer): string {
  switch (type) {
    case 'boolean':
      return String(bytes[0] !== 0);
    case 'int':
      return String(bytes.readInt32LE());
    case 'long':
      return String(bytes.readBigInt64LE());
    case 'double':
      return Object.is(bytes.readDoubleLE(), -0) ? '-0' : String(bytes.readDoubleLE());
    case 'date':
      return dateOf(bytes.readInt32LE());
    case 'timestamp':
      return timestampOf(bytes.readBigInt64LE());
    case 'string':
      return bytes.toString();
    default:
      return decodeDecimal(type, bytes);
  }
}

const scaleOf = (type: DecimalType): number => decimalOf(type)?.scale ?? 0;

/** The digits without their point, in big-endian two's complement of the fewest bytes. */
function encodeDecimal(type: DecimalType, text: string): Buffer {
  const [whole = '', fraction = ''] = text.split('.');
  const unscaled = BigInt(whole + fraction.padEnd(scaleOf(type), '0'));
  let bits = 8;
  while (BigInt.asIntN(bits, unscaled) !== unscaled) bits += 8;
  return Buffer.from(
    BigInt.asUintN(bits, unscaled)
      .toString(16)
      .padStart(bits / 4, '0'),
    'hex',
  );
}

function decodeDecimal(type: DecimalType, bytes: Buffer): string {
  const scale = scaleOf(type);
  const unscaled = BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  const magnitude = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return unscaled < 0n ? `-${magnitude}` : magnitude;
}
