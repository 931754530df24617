import { childrenOf, type FieldType, isPrimitive, type NestedType, type PrimitiveType } from './schema.ts';

// A type as a definition spells it: `list<struct<id: long, tags: map<string, string>>>`.

export type ColumnType =
  PrimitiveType | 'binary' | `list<${string}>` | `struct<${string}>` | `map<${string}>`;

export const isNested = (type: FieldType): boolean =>
  typeof type !== 'string' || /^(list|struct|map) *</.test(type);

// A nested type that belongs to no table yet has 0 for each of its ids.

export const listOf = (element: FieldType): NestedType => ({
  type: 'list',
  'element-id': 0,
  element,
  'element-required': false,
});

export const mapOf = (key: FieldType, value: FieldType): NestedType => ({
  type: 'map',
  'key-id': 0,
  key,
  'value-id': 0,
  value,
  'value-required': false,
});

export const structOf = (fields: readonly (readonly [name: string, type: FieldType])[]): NestedType => ({
  type: 'struct',
  fields: fields.map(([name, type]) => ({ id: 0, name, required: false, type })),
});

/** Undefined if the text is no type. */
export function parseType(text: string): FieldType | undefined {
  const tokens = text.match(/decimal\([\d, ]*\)|"(?:[^"]|"")+"|[\p{L}\p{N}_]+|\S/gu) ?? [];
  let at = 0;
  const takes = (token: string): boolean => tokens[at] === token && ++at > 0;

  function struct(): FieldType | undefined {
    const fields = new Map<string, [string, FieldType]>();
    do {
      const written = tokens[at++] ?? '';
      const name = written.startsWith('"') ? written.slice(1, -1).replaceAll('""', '"') : written;
      const own = /^(".|[\p{L}\p{N}_])/su.test(written) && takes(':') && type();
      if (!own || fields.has(name.toLowerCase())) return undefined;
      fields.set(name.toLowerCase(), [name, own]);
    } while (takes(','));
    return structOf([...fields.values()]);
  }

  function within(kind: string): FieldType | undefined {
    if (kind === 'struct') return struct();
    const first = type();
    if (kind === 'list') return first && listOf(first);
    const value = kind === 'map' && typeof first === 'string' && takes(',') && type();
    return first && value ? mapOf(first, value) : undefined;
  }

  function type(): FieldType | undefined {
    const word = tokens[at++] ?? '';
    if (!takes('<')) return word === 'binary' || isPrimitive(word) ? word.replaceAll(' ', '') : undefined;
    const nested = within(word);
    return takes('>') ? nested : undefined;
  }

  const parsed = type();
  return at === tokens.length ? parsed : undefined;
}

/** The type that a definition's text stands for. Any other is returned as it is. */
export const treeOf = (type: FieldType): FieldType =>
  (typeof type === 'string' && isNested(type) && parseType(type)) || type;

/** The inverse of `parseType`. */
export function typeText(type: FieldType): string {
  if (typeof type === 'string') return type;
  const nameOf = (name: string): string => (/^\w+$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`);
  const parts = childrenOf(type).map(
    (child) => (type.type === 'struct' ? `${nameOf(child.name)}: ` : '') + typeText(child.type),
  );
  return `${type.type}<${parts.join(', ')}>`;
}

/** The types within a type that hold no others. */
export const leavesOf = (type: FieldType): string[] =>
  typeof type === 'string' ? [type] : childrenOf(type).flatMap((child) => leavesOf(child.type));
