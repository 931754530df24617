// Values and comments as the text of a module.

export const WIDTH = 100;

/** Text from files must not be able to end a string or a comment. */
const escaped = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (char) =>
    char === '\n' ? '\\n' : `\\u{${char.codePointAt(0)?.toString(16)}}`,
  );

function quoted(text: string): string {
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
  return mark + escaped(text.replaceAll('\\', '\\\\').replaceAll(mark, `\\${mark}`)) + mark;
}

/** A value as TypeScript on one line, without its undefined members. */
export function code(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (Array.isArray(value)) return `[${value.map(code).join(', ')}]`;
  return typeof value === 'object' && value !== null ? `{ ${membersOf(value).join(', ')} }` : String(value);
}

export const membersOf = (object: object): string[] =>
  Object.entries(object).flatMap(([key, value]) => (value === undefined ? [] : `${key}: ${code(value)}`));

export const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

export const block = (name: string, lines: readonly string[]): string[] => [
  `${name}: {`,
  ...indented(lines),
  '},',
];

export function comment(text: string): string[] {
  const lines = `TODO: ${escaped(text)}.`.match(new RegExp(`\\S.{0,${WIDTH - 13}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.map((line) => `// ${line}`);
}

/** The text of a `dataset.ts` whose definition has these lines. */
export const moduleOf = (members: readonly string[]): string =>
  [
    "import { defineDataset } from 'pitwall';",
    '',
    'export default defineDataset({',
    ...indented(members),
    '});',
    '',
  ].join('\n');
