import { groupBy } from '../collections.ts';
import type { SourceColumnDefinition } from '../define/definition.ts';
import type { InferredDataset } from './infer-dataset.ts';
import type { InferredSource } from './infer-source.ts';
import type { Files } from './scaffold.ts';
import { block, code, comment, membersOf, moduleOf, WIDTH } from './typescript.ts';

/** So many columns with one doubt are each marked. More share one line. */
const MAX_ALIKE = 3;

export const condensed = (doubts: InferredSource['doubts']): InferredSource['doubts'] =>
  [...groupBy(doubts, ({ text }) => text.replace(/".*"/, ''))].flatMap(([, alike]) => {
    const [{ column, text }] = alike as [InferredSource['doubts'][number]];
    return alike.length > MAX_ALIKE && column
      ? [{ text: `${column}, like ${alike.length - 1} more columns, ${text}` }]
      : alike;
  });

export const shortest = (column: SourceColumnDefinition): unknown =>
  membersOf(column).length === 1 ? column.type : column;

export function sourceLines({
  name,
  definition,
  doubts: all,
}: Pick<InferredSource, 'name' | 'definition' | 'doubts'>): string[] {
  const doubts = condensed(all);
  const { columns, key, orderBy, deleteWhen, ...reading } = definition;
  const about = (column?: string): string[] =>
    doubts
      .filter((doubt) => doubt.column === column)
      .flatMap(({ text }) => comment(column ? `${column} ${text}` : text));
  const entries = Object.entries<SourceColumnDefinition>(columns);
  const inline = `columns: ${code(Object.fromEntries(entries.map(([each, column]) => [each, shortest(column)])))},`;
  const fits = inline.length <= WIDTH - 6 && !doubts.some(({ column }) => column);
  return block(name, [
    ...membersOf(reading).map((member) => `${member},`),
    ...(fits
      ? [inline]
      : block(
          'columns',
          entries.flatMap(([each, column]) => [...about(each), `${each}: ${code(shortest(column))},`]),
        )),
    ...about(),
    ...membersOf({ key, orderBy, deleteWhen }).map((member) => `${member},`),
  ]);
}

/** Said once for all the tables whose key is not their source's. */
export const GUESSED_KEYS =
  "a table's key is a guess, so a run stops if it repeats. If later rows replace earlier ones, give the source that `key` too. If they are other rows, lengthen the table's key or remove it";

export const hasGuessedKey = (sources: readonly InferredSource[]): boolean =>
  sources.some(({ tableKey, definition }) => tableKey && tableKey.join() !== definition.key?.join());

/** The text of `dataset.ts`. */
export function moduleText(name: string, sources: readonly InferredSource[]): string {
  const keys = sources.flatMap(({ name, tableKey: key, definition: { deleteWhen, snapshot } }) => {
    const mayShrink = deleteWhen || snapshot ? true : undefined;
    return key || mayShrink ? `${name}: ${code({ key, mayShrink })},` : [];
  });
  return moduleOf([
    `name: ${code(name)},`,
    "sqlFolder: 'models',",
    ...block('sources', sources.flatMap(sourceLines)),
    ...(keys.length > 0
      ? [...(hasGuessedKey(sources) ? comment(GUESSED_KEYS) : []), ...block('tables', keys)]
      : []),
  ]);
}

/** The text of a source's silver model. */
export function modelText({ name, tableKey: key }: InferredSource): string {
  const grain = key ? `One row for each ${key.join(' and ')}.` : `Every row of the ${name} files.`;
  return `-- ${grain}\nSELECT *\nFROM staged_${name}\n`;
}

export const filesFor = (name: string, { sources }: InferredDataset): Files =>
  new Map([
    ['dataset.ts', moduleText(name, sources)],
    ...sources.map((source) => [`models/silver/${source.name}.sql`, modelText(source)] as const),
  ]);
