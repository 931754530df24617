import { groupBy, sum } from '../collections.ts';
import { literal } from '../sql.ts';
import { grouped } from '../wording.ts';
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
  /** Values that are `unparsed` fail a check of their source's rows, and none of the files. */
  readonly check: FileCheck | 'unparsed';
  /** The values, rows or columns that it is about. */
  readonly count: number;
  /** The cause and the remedy. It follows the file's path. */
  readonly message: string;
}

/** By a table's id, why it cannot be read, or what to warn of. */
export type Findings = Map<number, UnreadableFile | readonly Warning[]>;

/** For the message about the first of several. */
export const andMore = (count: number): string => (count > 1 ? ` (and ${grouped(count - 1)} more)` : '');

/** How a message about a column's values begins: with the first of them. */
export const aboutValue = (column: string, row: number, text: string, count = 1): string =>
  `Row ${row}, ${column}: "${text}"${andMore(count)}`;

/** A message without its row and its example, so equal for one fault of one column in any file. */
const faultIn = (message: string): string =>
  message.replace(/^.*?(?:Row \d+,|In) (.+?)[:,] .*"(?: \(and [\d,]+ more\))?( [a-z]+ [a-z]+).*/s, '$1$2');

/** Up to `most` of some files' warnings, in their order. A fault that many files share does not crowd out the others. */
export function mostTelling<T extends { readonly cause: string }>(warnings: readonly T[], most: number): T[] {
  const ranked = [...groupBy(warnings, ({ cause }) => faultIn(cause)).values()].flatMap((alike) =>
    alike.slice(0, most).map((warning, rank) => ({ warning, rank })),
  );
  const chosen = new Set(
    ranked
      .sort((a, b) => a.rank - b.rank)
      .slice(0, most)
      .map(({ warning }) => warning),
  );
  return warnings.filter((warning) => chosen.has(warning));
}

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

/** The strings of one field that were read as NULL, and the last of them in the order of the alphabet. */
export interface Nulled {
  readonly field: string;
  readonly count: number;
  readonly example: string;
}

/** An aggregate that gives the `Nulled` of a field, from an expression that is NULL for all other strings. */
export const nulledSql = (field: string, word: string): string =>
  `{field: ${literal(field)}, count: CAST(count(${word}) AS DOUBLE), example: coalesce(max(${word}), '')}`;

/** A field may come several times. */
export const nulledWarnings = (nulled: readonly Nulled[]): Warning[] =>
  Array.from(
    groupBy(
      nulled.filter(({ count }) => count > 0),
      ({ field }) => field,
    ),
    ([field, own]) => {
      const count = sum(own, (each) => each.count);
      const example = own
        .map((each) => each.example)
        .sort()
        .at(-1);
      return {
        check: 'nulled',
        count,
        message: `In ${field}, the string "${example}"${andMore(count)} became NULL. Give the source \`verbatim: true\` to keep such strings, or \`verbatim: false\` if that is meant.`,
      };
    },
  );
