import { treeOf } from './column-type.ts';
import { type Column, childrenOf, decimalOf, type Field, type FieldType } from './schema.ts';

// Files name each column, and each part of a nested one, by an id. It stays as long as they read rightly under it.

export type NextId = () => number;

export function idsAfter(lastId: number): NextId {
  let id = lastId;
  return () => ++id;
}

/** Those of the fields, and of all within them. */
export const idsIn = (fields: readonly Pick<Field, 'id' | 'type'>[]): number[] =>
  fields.flatMap(({ id, type }) => [id, ...(typeof type === 'string' ? [] : idsIn(childrenOf(type)))]);

export const highestId = (fields: readonly Field[]): number =>
  idsIn(fields).reduce((highest, id) => Math.max(highest, id), 0);

/** Fields for new columns. */
export function newFields(
  columns: readonly (readonly [string, Column])[],
  nextId: NextId = idsAfter(0),
): Field[] {
  return columns
    .map(([name, { type, doc }]) => ({ id: nextId(), name, required: false, type, doc }))
    .map((field) => ({ ...field, type: numbered(treeOf(field.type), nextId) }));
}

function numbered(type: FieldType, nextId: NextId): FieldType {
  if (typeof type === 'string') return type;
  switch (type.type) {
    case 'list':
      return { ...type, 'element-id': nextId(), element: numbered(type.element, nextId) };
    case 'map':
      return { ...type, 'key-id': nextId(), 'value-id': nextId(), value: numbered(type.value, nextId) };
    case 'struct':
      return {
        ...type,
        fields: type.fields.map((field) => ({ ...field, id: nextId(), type: numbered(field.type, nextId) })),
      };
  }
}

/**
 * The declared type with the stored one's ids, if files of that read rightly as it: it is the same, or one of the
 * spec's promotions, or a struct in it has gained fields.
 */
export function evolved(stored: FieldType, declared: FieldType, nextId: NextId): FieldType | undefined {
  if (typeof stored === 'string' || typeof declared === 'string')
    return isPromotion(stored, declared) ? declared : undefined;
  if (stored.type === 'list' && declared.type === 'list') {
    const element = evolved(stored.element, declared.element, nextId);
    return element && { ...stored, element };
  }
  if (stored.type === 'map' && declared.type === 'map') {
    const value = stored.key === declared.key ? evolved(stored.value, declared.value, nextId) : undefined;
    return value && { ...stored, value };
  }
  if (stored.type !== 'struct' || declared.type !== 'struct') return undefined;
  const earlier = new Map(stored.fields.map((field) => [field.name, field]));
  const fields: Field[] = [];
  for (const field of declared.fields) {
    const own = earlier.get(field.name) ?? { ...field, id: nextId() };
    const type = earlier.delete(field.name)
      ? evolved(own.type, field.type, nextId)
      : numbered(field.type, nextId);
    if (!type) return undefined;
    fields.push({ ...own, type });
  }
  return earlier.size === 0 ? { ...stored, fields } : undefined;
}

function isPromotion(stored: FieldType, declared: FieldType): boolean {
  const [from, to] = [decimalOf(stored), decimalOf(declared)];
  if (from && to) return from.scale === to.scale && from.precision <= to.precision;
  return stored === declared || (stored === 'int' && declared === 'long');
}
