import type { SourceColumnDefinition } from '../define/definition.ts';
import type { InferredSource } from './infer-source.ts';

const WIDTH = 100;

/** Text from files must not be able to end a string or a comment. */
const escaped = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);

function quoted(text: string): string {
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
  return mark + escaped(text.replaceAll('\\', '\\\\').replaceAll(mark, `\\${mark}`)) + mark;
}

/** A value as TypeScript on one line, without its undefined members. */
function code(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (Array.isArray(value)) return `[${value.map(code).join(', ')}]`;
  return typeof value === 'object' && value !== null ? `{ ${membersOf(value).join(', ')} }` : String(value);
}

const membersOf = (object: object): string[] =>
  Object.entries(object).flatMap(([key, value]) => (value === undefined ? [] : `${key}: ${code(value)}`));

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

const block = (name: string, lines: readonly string[]): string[] => [`${name}: {`, ...indented(lines), '},'];

function comment(text: string): string[] {
  const lines = `TODO: ${escaped(text)}.`.match(new RegExp(`\\S.{0,${WIDTH - 13}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.map((line) => `// ${line}`);
}

const shortest = (column: SourceColumnDefinition): unknown =>
  membersOf(column).length === 1 ? column.type : column;

function sourceLines({ name, definition, doubts }: InferredSource): string[] {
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
  const keys = sources.flatMap(({ name, tableKey: key }) => (key ? `${name}: ${code({ key })},` : []));
  const members = [
    `name: ${quoted(name)},`,
    "sqlFolder: 'models',",
    ...block('sources', sources.flatMap(sourceLines)),
    ...(keys.length > 0
      ? [...(hasGuessedKey(sources) ? comment(GUESSED_KEYS) : []), ...block('tables', keys)]
      : []),
  ];
  return [
    "import { defineDataset } from 'pitwall';",
    '',
    'export default defineDataset({',
    ...indented(members),
    '});',
    '',
  ].join('\n');
}

/** The text of a source's silver model. */
export function modelText({ name, tableKey: key }: InferredSource): string {
  const grain = key ? `One row for each ${key.join(' and ')}.` : `Every row of the ${name} files.`;
  return `-- ${grain}\nSELECT *\nFROM staged_${name}\n`;
}
