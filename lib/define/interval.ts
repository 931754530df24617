const UNIT_MILLIS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export const INTERVAL_HELP = 'Give a whole number and a unit, such as 30s, 10m, 2h or 1d.';

/** The length of `30s`, `10m`, `2h` or `1d`. Undefined for any other text. */
export function intervalMillis(text: string): number | undefined {
  const [, count, unit = ''] = /^([1-9]\d{0,5})([smhd])$/.exec(text) ?? [];
  return Number(count) * (UNIT_MILLIS[unit] ?? 0) || undefined;
}
