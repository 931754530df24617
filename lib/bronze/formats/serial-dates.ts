// Spreadsheets keep a date as a count of days, and a time or a duration as a fraction of one.

export const DAY_MILLIS = 86_400_000;
const DAYS_TO_1970 = 25_569;
const DAYS_TO_10000 = 2_958_466;

/** Milliseconds since 1970. Day 60 is Excel's 29 February 1900, which never was. */
export function fromSerial(days: number): number {
  return Math.round(days * DAY_MILLIS) - (days < 60 ? DAYS_TO_1970 - 1 : DAYS_TO_1970) * DAY_MILLIS;
}

/** How a cell's format shows its number: as a date, as a time of day, or as a lap time. */
export type Shown = 'date' | 'clock' | 'stopwatch';

/** The formats that have a number and no code (ECMA-376, part 1, 18.8.30). */
export function builtInFormat(id: number): Shown | undefined {
  if (id === 45 || id === 47) return 'stopwatch';
  if ((id >= 18 && id <= 21) || id === 32 || id === 33 || id === 46) return 'clock';
  return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58) ? 'date' : undefined;
}

export function customFormat(code: string): Shown | undefined {
  const letters = code.slice(0, 255).replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|General/gi, '');
  if (/[dy]/i.test(letters)) return 'date';
  if (/h/i.test(letters) && !/s\.0/i.test(letters)) return 'clock';
  return /s/i.test(letters) ? 'stopwatch' : undefined;
}

/** A cell's number as its format means it, in full whatever the format hides. */
export function serialText(days: number, shown: Shown, daysAfter1900: number): string {
  if (!(Math.abs(days) + daysAfter1900 < DAYS_TO_10000)) return String(days);
  if (shown === 'date' && days >= 1) {
    const text = new Date(fromSerial(days + daysAfter1900)).toISOString();
    return text.replace(/T00:00:00\.000Z|(\.000)?Z/, '').replace('T', ' ');
  }
  const millis = Math.round(Math.abs(days) * DAY_MILLIS);
  const hours = Math.floor(millis / 3_600_000);
  const rest = new Date(millis).toISOString().slice(14, 23);
  const sign = days < 0 ? '-' : '';
  if (shown !== 'stopwatch' && millis % 1000 === 0)
    return `${sign}${String(hours).padStart(2, '0')}:${rest.slice(0, 5)}`;
  return sign + (hours > 0 ? `${hours}:${rest}` : rest.replace(/^0/, ''));
}
