import { firstMatch } from '../../../index.ts';

/** From mildest to gravest. A lap or a stop takes the gravest status that it met. */
export const TRACK_STATUSES: readonly string[] = ['GREEN', 'YELLOW', 'VSC', 'SC', 'RED'];

/** An aggregate: the gravest of a group's statuses, and GREEN if it has none. */
export function gravest(status: string): string {
  const levels = TRACK_STATUSES.map((name, level) => `WHEN '${name}' THEN ${level}`).join(' ');
  return `coalesce(max_by(${status}, CASE ${status} ${levels} END), 'GREEN')`;
}

/**
 * Whether a period of track_periods meets a span of the clock. Each includes its start and not its
 * end, and lasts at least a millisecond.
 */
export const meets = (period: string, from: string, to: string): string =>
  `${period}.from_millis < greatest(${to}, ${from} + 1)
  AND greatest(${period}.to_millis, ${period}.from_millis + 1) > ${from}`;

/** Reads words, or the timing feed's digits, of which a lap can have several. Other text stays. */
export function trackStatus(written: string): string {
  const says = (words: string, digits: string): string =>
    `regexp_matches(replace(${written}, '_', ' '), '(?i)\\b(${words})\\b|^\\d*[${digits}]\\d*(\\.0)?$')`;
  const known = firstMatch([
    ['RED', says('red', '5')],
    ['SC', `${says('sc|scdeployed|safety ?car', '4')} AND ${written} NOT ILIKE '%virtual%'`],
    ['VSC', says('vsc|vscdeployed|vscending|virtual(safetycar)?', '67')],
    ['YELLOW', says('yellow', '2')],
    ['GREEN', says('green|clear|allclear|normal', '1')],
  ]);
  return `coalesce(${known}, ${written})`;
}
