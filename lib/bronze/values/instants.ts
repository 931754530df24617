import type { Doubt, Notation } from './notation.ts';

/** A point in time, with every digit that its file gave. */
export interface Instant {
  /** Since 1970. */
  readonly millis: number;
  /** The digits that follow those of the milliseconds. */
  readonly finer: string;
}

export type InstantType = 'DATE' | 'TIMESTAMP';

/** In UTC, or undefined outside the years 1 to 9999. */
export function isoText(millis: number): string | undefined {
  const date = new Date(millis);
  const year = date.getUTCFullYear();
  return year >= 1 && year <= 9999 ? date.toISOString().slice(0, -1) : undefined;
}

/** Cut and not rounded, so that the last instant of a day, or of the year 9999, stays within it. */
export function toMicroseconds(
  type: InstantType,
  { millis, finer }: Instant,
  doubt: Doubt,
): string | undefined {
  const iso = isoText(millis);
  if (!iso || type === 'DATE') return iso?.slice(0, 10);
  if (/[1-9]/.test(finer.slice(3))) {
    doubt('rounded', 'was cut to microseconds. To keep every digit, declare the column a string.');
  }
  return iso + finer.slice(0, 3);
}

/** Reads dates as `timestamps` does, and warns of a time of day. */
export const wholeDays = (timestamps: Notation): Notation => ({
  ...timestamps,
  type: 'DATE',
  read(text, clues, doubt) {
    const read = timestamps.read(
      text,
      clues,
      (check, message) => check !== 'rounded' && doubt(check, message),
    );
    const [day, time = ''] = read?.split('T') ?? [];
    if (/[1-9]/.test(time))
      doubt('rounded', `was cut to the day ${day}. To keep the time, declare the column a timestamp.`);
    return day;
  },
});

/** Rounded, and only within the years 1000 to 2999. */
export function toMilliseconds(type: InstantType, { millis, finer }: Instant): string | undefined {
  const iso = isoText(millis + Number(finer >= '5'));
  return iso && /^[12]/.test(iso) ? iso.slice(0, type === 'DATE' ? 10 : undefined) : undefined;
}
