import { folderDate } from '../bronze/names.ts';
import { groupBy } from '../collections.ts';
import { literals } from '../sql.ts';
import type { StagedFile } from '../state/ledger-file.ts';

/** One state of a source whose every file or dated folder is the whole table. */
export interface SourceSnapshot {
  /** From 1, in order of time. */
  readonly number: number;
  /** Its day, and that of the next. The latest has no next. */
  readonly since: string;
  readonly until: string | null;
}

const DAY_IN_NAME = /(?<!\d)(\d{4})([-_]?)(0[1-9]|1[0-2])\2(0[1-9]|[12]\d|3[01])(?!\d)[^/]*$/;

/** The snapshot of each file. One outside a dated folder has the date in its name, else the time when it landed. */
export function snapshotsOf(files: readonly StagedFile[]): Map<StagedFile, SourceSnapshot> {
  const groups = groupBy(files, (file) => folderDate(file.path) ?? file.origin);
  const timed = [...groups.values()]
    .map((members) => ({ members, time: timeOf(members[0] as StagedFile) }))
    .sort((a, b) => a.time - b.time);
  const days = timed.map(({ time }) => new Date(time).toISOString().slice(0, 10));
  return new Map(
    timed.flatMap(({ members }, index) => {
      const snapshot = { number: index + 1, since: days[index] ?? '', until: days[index + 1] ?? null };
      return members.map((file) => [file, snapshot] as const);
    }),
  );
}

function timeOf({ path, origin, time }: StagedFile): number {
  const [, year = '', , month, day] = DAY_IN_NAME.exec(origin) ?? [];
  const isDated = folderDate(path) === undefined && /^(19|20)/.test(year);
  return isDated ? Date.parse(`${year}-${month}-${day}T00:00:00Z`) : time;
}

/** Gives staged rows the `_snapshot`, `_since` and `_until` of their file. */
export function withSnapshots(rows: string, snapshots: readonly (SourceSnapshot | undefined)[]): string {
  const byFile = (member: keyof SourceSnapshot, type: string): string =>
    `CAST([${literals(snapshots.map((each) => each?.[member] ?? null))}] AS ${type}[])[_precedence + 1]`;
  return `
    SELECT *, ${byFile('number', 'INTEGER')} AS _snapshot, ${byFile('since', 'DATE')} AS _since, ${byFile('until', 'DATE')} AS _until
    FROM (${rows})`;
}
