import { posix } from 'node:path';
import { folderDate } from '../bronze/names.ts';
import { countInPath, timeInPath } from '../bronze/path-times.ts';
import { groupBy } from '../collections.ts';
import { comesInFolders, type Source } from '../define/source.ts';
import { agree } from '../engines/engine.ts';
import { identifiers, literals } from '../sql.ts';
import type { StagedFile } from '../state/ledger-file.ts';

/** The files of a `snapshot` source that together replace its earlier rows. */
interface Delivery {
  readonly members: readonly StagedFile[];
  readonly time: number;
}

const DAY_IN_NAME = /(?<!\d)(\d{4})([-_]?)(0[1-9]|1[0-2])\2(0[1-9]|[12]\d|3[01])(?!\d)[^/]*$/;

/** A dated folder, or a file outside any. That has the date in its name, else the time when it landed. */
function byDate({ dateFrom }: Source, files: readonly StagedFile[]): Delivery[] {
  function timeOf({ path, origin, time }: StagedFile): number {
    const [, year = '', , month, day] = DAY_IN_NAME.exec(origin) ?? [];
    const isDated = !dateFrom && folderDate(path) === undefined && /^(19|20)/.test(year);
    return isDated ? Date.parse(`${year}-${month}-${day}T00:00:00Z`) : time;
  }
  return Array.from(groupBy(files, (file) => folderDate(file.path) ?? file.origin).values(), (members) => ({
    members,
    time: timeOf(members[0] as StagedFile),
  })).sort((a, b) => a.time - b.time);
}

/** Folders go by the time in their paths, then by the count, then by when their last file landed. */
function byFolder(files: readonly StagedFile[]): Delivery[] {
  const folders = Array.from(
    groupBy(files, ({ path }) => posix.dirname(path)),
    ([folder, members]) => ({
      members,
      named: timeInPath(folder) ?? folderDate(`${folder}/`),
      count: countInPath(folder),
      landed: members.reduce((latest, { landedAt }) => Math.max(latest, landedAt), 0),
    }),
  );
  const areCounted = folders.every(({ named, count }) => named === undefined && count !== undefined);
  return folders
    .map((folder) => ({ ...folder, time: folder.named ?? folder.landed }))
    .sort(
      (a, b) => (areCounted ? 0 : a.time - b.time) || (a.count ?? 0) - (b.count ?? 0) || a.landed - b.landed,
    );
}

/**
 * Gives staged rows the number of their delivery as `_snapshot`, and its day as `_since`. The rows' `_precedence` is
 * their file's place among `files`.
 */
export function deliveriesOf(source: Source, files: readonly StagedFile[]): Deliveries {
  const deliveries = comesInFolders(source) ? byFolder(files) : byDate(source, files);
  const numbers = new Map(deliveries.flatMap(({ members }, at) => members.map((file) => [file, at + 1])));
  // A count may put a folder after one that landed later.
  let latest = Number.NEGATIVE_INFINITY;
  const days = deliveries.map(({ time }) => {
    latest = Math.max(latest, time);
    return new Date(latest).toISOString().slice(0, 10);
  });
  return {
    number: `CAST([${files.map((file) => numbers.get(file))}] AS INTEGER[])[_precedence + 1]`,
    dayOf: (number) => `CAST([${literals(days)}] AS DATE[])[${number}]`,
  };
}

export interface Deliveries {
  /** An expression for the number of a row's delivery, from 1 in order of time. */
  readonly number: string;
  /** An expression for the day of a delivery, or NULL if there is no such. */
  dayOf(number: string): string;
}

/** A SELECT of the values of `per` that each delivery has. */
export const selectReplaced = (rows: string, { number }: Deliveries, per: readonly string[]): string =>
  `SELECT DISTINCT ${identifiers(per)}, ${number} AS _snapshot FROM (${rows}) WHERE _invalid IS NULL`;

/**
 * Gives rows their `_snapshot` and `_since`, the number of the delivery that they replaced as `_before`, and the day of
 * the one that replaces them as `_until`. With `per`, only deliveries with the same values count, which `table` has.
 */
export function withSnapshots(
  rows: string,
  { number, dayOf }: Deliveries,
  within?: { readonly per: readonly string[]; readonly table: string },
): string {
  const numbered = `(SELECT *, ${number} AS _snapshot FROM (${rows})) AS own`;
  const withDays = (before: string, after: string): string =>
    `SELECT own.*, ${before} AS _before, ${dayOf('own._snapshot')} AS _since, ${dayOf(after)} AS _until FROM ${numbered}`;
  if (!within) return withDays('_snapshot - 1', '_snapshot + 1');
  return `
    ${withDays('others._before', 'others._after')}
    LEFT JOIN (
      SELECT *, lag(_snapshot) OVER alike AS _before, lead(_snapshot) OVER alike AS _after
      FROM (SELECT DISTINCT * FROM ${within.table}) WINDOW alike AS (PARTITION BY ${identifiers(within.per)} ORDER BY _snapshot)
    ) AS others ON ${agree('own', 'others', [...within.per, '_snapshot'])}`;
}
