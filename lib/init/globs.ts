import { matcherOf } from '../bronze/globs.ts';
import { fileNameOf, homeOf } from './grouping.ts';
import { withoutRandom } from './random-names.ts';

export const escaped = (text: string): string => text.replace(/[\\*?[\]{}]|^!/g, '\\$&');

/** `orders_2024-01.csv` as `orders_*.csv`. */
const numbersOpen = (name: string): string =>
  withoutRandom(escaped(name), '*')
    .replace(/(?<=\d{8}_\d{6}_\d{5}_)\w{5}|(?<!bz)\d+/g, '*')
    .replace(/\*([-_.TZ +]*\*)+/g, '*');

/** The shortest globs that take a source's files, and their like to come, but none of the other files. */
export function globsFor(
  name: string,
  own: readonly string[],
  others: readonly string[],
  usual?: (path: string) => string,
): string[] {
  // The 2 in `co2.csv` is a part of the source's name, and no number of a file.
  const open = (segment: string): string =>
    (/\d/.test(name) && !/\d{4}/.test(segment) ? escaped : numbersOpen)(segment);
  const inHome = (path: string): string => {
    const { folder } = homeOf(path);
    return folder === '' ? '**' : `**/${open(fileNameOf(folder))}/**`;
  };
  const byName = (path: string): string => {
    const [, workbook, sheet = ''] = /([^/]+\.xlsx)\/([^/]+)$/i.exec(path) ?? [];
    return workbook ? `**/${open(workbook)}/${escaped(sheet)}` : `**/${open(fileNameOf(path))}`;
  };
  const spellings = [
    ...(usual ? [usual] : []),
    ...(own.every((path) => homeOf(path).subject === name) ? [inHome] : []),
    byName,
    (path: string) => `${inHome(path)}/${open(fileNameOf(path))}`,
    (path: string) => `**/${escaped(fileNameOf(path))}`,
  ];
  const fitting = spellings
    .map((spell) => [...new Set(own.map(spell))])
    .find((globs) => {
      const takes = matcherOf(globs);
      return own.every((path) => takes(path)) && !others.some((path) => takes(path));
    });
  return fitting ?? own.map(escaped);
}
