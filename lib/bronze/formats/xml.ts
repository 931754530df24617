import { SaxesParser } from 'saxes';
import type { Bytes } from '../bytes.ts';
import { inMib, LIMITS } from '../limits.ts';
import { textOf } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';

const MAX_DEPTH = 64;
/** The tags of so few characters are used before the garbage collector would have to move them. */
const SLICE_LENGTH = 8192;

export interface Tag {
  /** Without its namespace. That of a closing tag begins with a slash. */
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  /** What follows it, up to the next tag. */
  text: string;
}

const NO_ATTRIBUTES = {};

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

/** The tags of a workbook's part, a few at a time. No entity is ever defined or fetched. */
export function* tagsIn(xml: Bytes): Generator<Tag> {
  const parser = new SaxesParser<{ xmlns: false; position: false }>({ xmlns: false, position: false });
  const tags: Tag[] = [];
  let depth = 0;
  const addText = (text: string): void => {
    const last = tags.at(-1);
    if (last) last.text += text;
  };
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > MAX_DEPTH) parser.fail('nested too deep');
    tags.push({ name: localName(name), attributes, text: '' });
  });
  parser.on('closetag', ({ name }) => {
    depth--;
    tags.push({ name: `/${localName(name)}`, attributes: NO_ATTRIBUTES, text: '' });
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('error', ({ message }) => {
    throw new UnreadableFile(
      `Its XML is damaged (${message.replace(/\.$/, '').slice(0, 80)}). Save the workbook again.`,
    );
  });

  let bytesInOneTag = 0;
  for (const slice of slicesOf(xml)) {
    parser.write(slice);
    bytesInOneTag = tags.length > 1 ? 0 : bytesInOneTag + Buffer.byteLength(slice);
    if (bytesInOneTag > LIMITS.rowBytes) {
      throw new UnreadableFile(`It has a cell longer than ${inMib(LIMITS.rowBytes)}. Shorten it.`);
    }
    // The last tag's text may go on in the next slice.
    yield* tags.splice(0, tags.length - 1);
  }
  parser.close();
  yield* tags;
}

/** The parser itself joins a character that is cut in two. */
function* slicesOf(xml: Bytes): Generator<string> {
  for (const chunk of textOf(xml).chunks()) {
    const text = chunk.toString();
    for (let at = 0; at < text.length; at += SLICE_LENGTH) yield text.slice(at, at + SLICE_LENGTH);
  }
}

/** Makes a reader of one attribute, in any namespace. */
export function attribute(name: string): (tag: Tag) => string | undefined {
  const suffix = `:${name}`;
  return ({ attributes }) => {
    if (attributes[name] !== undefined) return attributes[name];
    for (const key in attributes)
      if (key.endsWith(suffix) && !key.startsWith('xmlns:')) return attributes[key];
    return undefined;
  };
}

/** Besides XML's escapes, Excel has its own for control characters: `_x000D_`. */
export const unescaped = (text: string): string =>
  text.includes('_x')
    ? text.replace(/_x([\dA-F]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)))
    : text;
