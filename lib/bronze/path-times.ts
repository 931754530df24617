const MILLIS_A_DAY = 86_400_000;

const UUID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/gi;
/** A day, and the numbers that follow it: a time, or a count within the day. */
const DAY =
  /(?<!\d)((?:19|20)\d\d)([-_.]?)(0[1-9]|1[0-2])\2(0[1-9]|[12]\d|3[01])((?:[T _-]?\d+)(?:[:_.-]\d+){0,3}(?![a-y\d]))?(?!\d)/gi;
const MONTH = /(?<!\d)((?:19|20)\d\d)[-_](0[1-9]|1[0-2])(?![-_]?\d)/;
/** Seconds, milliseconds or microseconds since 1970, of the years 2001 to 2033. */
const EPOCH = /(?<![a-z\d])0?(1\d{9}(?:\d{3}){0,2})(?![a-z\d])/i;

/**
 * The time that a file's or a folder's name gives, in milliseconds since 1970. Only its day is exact: the digits
 * after a date keep their order, but are not read as a clock's, since they may as well be a count.
 */
export function timeInName(name: string): number | undefined {
  const text = name.replace(UUID, '');
  const [, year, , month, day, rest = ''] = [...text.matchAll(DAY)].at(-1) ?? [];
  const midnight = Date.parse(`${year}-${month}-${day}T00:00:00Z`);
  if (year) return midnight + Number(`0.${rest.replace(/\D/g, '').slice(0, 11)}`) * MILLIS_A_DAY;
  const [, epoch] = EPOCH.exec(text) ?? [];
  if (epoch) return Number(epoch.padEnd(16, '0')) / 1000;
  const [, ownYear, ownMonth] = MONTH.exec(text) ?? [];
  return ownYear === undefined ? undefined : Date.parse(`${ownYear}-${ownMonth}-01T00:00:00Z`);
}

/** That of the last of a path's names to give one. */
export const timeInPath = (path: string): number | undefined =>
  path
    .split('/')
    .map(timeInName)
    .findLast((time) => time !== undefined);

/** The last number in a path that is a word of its own, or follows one: `export_9`, `v10`. A hash has none. */
export function countInPath(path: string): number | undefined {
  const words = path.replace(UUID, '').split(/[^a-z\d]+/i);
  const counts = words.flatMap((word) => /^(?![\da-f]{8,}$(?<!^\d+))[a-z]*(\d+)$/i.exec(word)?.[1] ?? []);
  return counts.length > 0 ? Number(counts.at(-1)) : undefined;
}

/** As DMS names the files of a full load, which its changes follow. */
export const isFullLoad = (path: string): boolean => /(?:^|\/)LOAD[\dA-F]{8}\.[^/]*$/.test(path);
