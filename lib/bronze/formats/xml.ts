import type { Bytes } from '../bytes.ts';
import { inMib, LIMITS } from '../limits.ts';
import { textOf } from '../text/encoding.ts';
import { UnreadableFile } from '../unreadable.ts';

// As much of XML as workbooks use. No entity is ever defined or fetched.

export interface Tag {
  /** Without its namespace. That of a closing tag begins with a slash. */
  readonly name: string;
  readonly attributes: string;
  /** What follows it, up to the next tag, as written. */
  readonly text: string;
}

const TAG = /<(\/?)(?:\w{1,40}:)?(\w{1,40})\b([^<>]*)>([^<]*)/g;
const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export function* tagsIn(xml: Bytes): Generator<Tag> {
  let rest = '';
  for (const chunk of textOf(xml).chunks()) {
    const text = rest + chunk.toString();
    const cut = Math.max(0, text.lastIndexOf('<'));
    rest = text.slice(cut);
    if (rest.length > LIMITS.rowBytes) {
      throw new UnreadableFile(`It has a cell longer than ${inMib(LIMITS.rowBytes)}. Shorten it.`);
    }
    for (const [, slash, name, attributes = '', after = ''] of text.slice(0, cut).matchAll(TAG)) {
      yield { name: `${slash}${name}`, attributes, text: after };
    }
  }
}

/** Makes a reader of one attribute, in any namespace. */
export function attribute(name: string): (tag: Tag) => string | undefined {
  const pattern = new RegExp(`[\\s:]${name}=(?:"([^"]*)"|'([^']*)')`);
  return ({ attributes }) => {
    const match = pattern.exec(attributes);
    return match ? unescaped(match[1] ?? match[2] ?? '') : undefined;
  };
}

/** Besides XML's escapes, Excel has its own for control characters: `_x000D_`. */
export function unescaped(text: string): string {
  return text.replace(
    /&(amp|lt|gt|quot|apos);|&#(x[\da-fA-F]{1,5}|\d{1,6});|_(x[\dA-F]{4})_/g,
    (_, name: string, code, excelCode) =>
      ENTITIES[name] ?? String.fromCodePoint(Number(`0${code ?? excelCode}`)),
  );
}
