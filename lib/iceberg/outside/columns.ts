import { type ColumnType, typeText } from '../column-type.ts';
import type { Columns, FieldType, Schema } from '../schema.ts';

/** The types of the spec that a table of ours does not have, and those that hold their values. */
const HELD_AS: Readonly<Record<string, string>> = {
  float: 'double',
  timestamptz: 'timestamp',
  time: 'string',
  uuid: 'string',
};

function withLeaves(type: FieldType, change: (leaf: string) => string): FieldType {
  if (typeof type === 'string') return change(type);
  if (type.type === 'struct')
    return {
      ...type,
      fields: type.fields.map((field) => ({ ...field, type: withLeaves(field.type, change) })),
    };
  if (type.type === 'list') return { ...type, element: withLeaves(type.element, change) };
  return { ...type, key: withLeaves(type.key, change), value: withLeaves(type.value, change) };
}

/** The type as which a column's files are read. */
export const storedType = (type: FieldType): FieldType =>
  withLeaves(type, (leaf) => (leaf.startsWith('fixed') ? 'binary' : leaf.replaceAll(' ', '')));

/** The type that models see. */
export const heldType = (type: FieldType): ColumnType =>
  typeText(withLeaves(storedType(type), (leaf) => HELD_AS[leaf] ?? leaf)) as ColumnType;

export const columnsOf = ({ fields }: Schema): Columns =>
  Object.fromEntries(
    fields.map(({ name, type, doc = '' }) => [name.toLowerCase(), { type: heldType(type), doc }]),
  );
