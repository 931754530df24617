import { remembering } from '../remembering.ts';
import type { Doubt } from './notation.ts';

const DAY_MILLIS = 86_400_000;

/** For a zone such as `America/New_York`, how many milliseconds it is ahead of UTC at an instant. */
const offsetsIn = remembering((timeZone): ((instant: number) => number) | undefined => {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
  const offsetAt = (instant: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(instant)) ?? [];
    return (sign === '+' ? 1000 : -1000) * ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds));
  };
  // Asking is slow, and on most days the offset ends as it began.
  const atMidnight = remembering((day) => offsetAt(Number(day) * DAY_MILLIS));
  return (instant) => {
    const day = Math.floor(instant / DAY_MILLIS);
    const first = atMidnight(String(day));
    return first === atMidnight(String(day + 1)) ? first : offsetAt(instant);
  };
});

/** The instant at which the zone's clocks show `wallClock`, or undefined if there is no such zone. */
export function fromZone(wallClock: number, zone: string, doubt: Doubt): number | undefined {
  const offsetAt = offsetsIn(zone);
  if (!offsetAt) return undefined;
  const [before, after] = [offsetAt(wallClock - DAY_MILLIS), offsetAt(wallClock + DAY_MILLIS)];
  const fitting = [...new Set([before, after])].filter((offset) => offsetAt(wallClock - offset) === offset);
  if (fitting.length !== 1) {
    doubt('doubtful', 'falls where the clocks change, and was given the offset before it. Write its offset.');
  }
  return wallClock - (fitting[0] ?? before);
}
