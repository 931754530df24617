import type { FieldType } from '../../iceberg/schema.ts';
import { literal } from '../../sql.ts';

/** Gives an expression for the JSON of a value that holds no others. */
export type LeafJson = (value: string, type: string) => string;

export const jsonString = (text: string): string => `CAST(to_json(${text}) AS VARCHAR)`;

/** An expression for a value as JSON, or NULL. It is put together as text, since DuckDB's JSON would take a decimal through a double. */
export function jsonText(value: string, type: FieldType, leaf: LeafJson, depth = 0): string {
  if (typeof type === 'string') return leaf(value, type);
  const item = `_item${depth}`;
  const inner = (part: string, own: FieldType): string =>
    `coalesce(${jsonText(part, own, leaf, depth + 1)}, 'null')`;
  const each = (list: string, text: string): string =>
    `array_to_string(list_transform(${list}, lambda ${item}: ${text}), ',')`;
  const unlessNull = (parts: string): string => `CASE WHEN ${value} IS NOT NULL THEN concat(${parts}) END`;
  switch (type.type) {
    case 'list':
      return unlessNull(`'[', ${each(value, inner(item, type.element))}, ']'`);
    case 'map': {
      const key = inner(`${item}.key`, type.key);
      const name = `CASE WHEN prefix(${key}, '"') THEN ${key} ELSE ${jsonString(key)} END`;
      const member = `${name} || ':' || ${inner(`${item}.value`, type.value)}`;
      return unlessNull(`'{', ${each(`map_entries(${value})`, member)}, '}'`);
    }
    case 'struct': {
      const members = type.fields.map(
        ({ name, type: own }, at) =>
          `${literal(`${at === 0 ? '{' : ','}${JSON.stringify(name)}:`)}, ${inner(`struct_extract_at(${value}, ${at + 1})`, own)}`,
      );
      return unlessNull(`${members.join(', ')}, '}'`);
    }
  }
}
