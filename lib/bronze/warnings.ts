import { sum } from '../collections.ts';
import type { UnreadableFile } from './unreadable.ts';

/** The checks on bronze files, by the names under which a run records them. */
export const FILE_CHECKS = {
  untaken: 'a source takes every file',
  lacking: 'files have the declared columns',
  nulled: 'strings stay text',
  rounded: 'values keep all their digits',
  doubtful: 'files can be read in only one way',
} as const;

export type FileCheck = keyof typeof FILE_CHECKS;

/** Something that the owner of a file should know, though it does not stop the file from being read. */
export interface Warning {
  readonly check: FileCheck;
  /** The values, rows or columns that it is about. */
  readonly count: number;
  /** The cause and the remedy. It follows the file's path. */
  readonly message: string;
}

/** By a table's id, why it cannot be read, or what to warn of. */
export type Findings = Map<number, UnreadableFile | readonly Warning[]>;

/** For the message about the first of several. */
export const andMore = (count: number): string =>
  count > 1 ? ` (and ${(count - 1).toLocaleString('en-US')} more)` : '';

/** For a whole file, or for some of its members. */
export function untakenWarning(members: readonly string[]): Warning {
  const [first] = members;
  const what = first === undefined ? 'it' : `its member ${first}${andMore(members.length)}`;
  return {
    check: 'untaken',
    count: Math.max(1, members.length),
    message: `No source takes ${what}. Add it to a source's \`files\` or to the dataset's \`ignored\`, or take it out of bronze.`,
  };
}

/** From the number of strings in each field that were read as NULL. */
export function nulledWarning(counts: readonly (readonly [field: string, count: number])[]): Warning[] {
  const nulled = counts.filter(([, count]) => count > 0);
  const count = sum(nulled, ([, each]) => each);
  if (count === 0) return [];
  const names = nulled.slice(0, 5).map(([field]) => field);
  const strings = count === 1 ? '1 string' : `${count.toLocaleString('en-US')} strings`;
  return [
    {
      check: 'nulled',
      count,
      message: `In ${names.join(', ')}${andMore(1 + nulled.length - names.length)}, ${strings} such as "", "None" or "null" became NULL. Give the source \`verbatim: true\` to keep them, or \`verbatim: false\` if that is meant.`,
    },
  ];
}
