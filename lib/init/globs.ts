import { matcherOf } from '../bronze/globs.ts';
import { fileNameOf, homeOf } from './grouping.ts';

const escaped = (text: string): string => text.replace(/[\\*?[\]{}]|^!/g, '\\$&');

/** `orders_2024-01.csv` as `orders_*.csv`. */
const numbersOpen = (name: string): string =>
  escaped(name)
    .replace(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|(?<![a-z]\b)\d+/gi, '*')
    .replace(/\*([-_.T ]*\*)+/g, '*');

/** The shortest globs that take a source's files, and their like to come, but none of the other files. */
export function globsFor(name: string, own: readonly string[], others: readonly string[]): string[] {
  const inHome = (path: string): string => {
    const { folder } = homeOf(path);
    return folder === '' ? '**' : `**/${numbersOpen(fileNameOf(folder))}/**`;
  };
  const byName = (path: string): string => `**/${numbersOpen(fileNameOf(path))}`;
  const spellings = [
    ...(own.every((path) => homeOf(path).subject === name) ? [inHome] : []),
    byName,
    (path: string) => `${inHome(path)}/${numbersOpen(fileNameOf(path))}`,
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
