import { PitwallError } from '../errors.ts';

const PLAIN_TYPES = ['boolean', 'int', 'long', 'double', 'date', 'timestamp', 'string'] as const;

const MAX_PRECISION = 38;

export type DecimalType = `decimal(${number},${number})`;

/** The types that a model may declare. */
export type PrimitiveType = (typeof PLAIN_TYPES)[number] | DecimalType;

/** The digits of a decimal type, in all and after the point. Undefined for any other type. */
export function decimalOf(type: FieldType): { precision: number; scale: number } | undefined {
  const [, digits, decimals] = /^decimal\( *(\d+) *, *(\d+) *\)$/.exec(typeName(type)) ?? [];
  const [precision, scale] = [Number(digits), Number(decimals)];
  return precision >= 1 && precision <= MAX_PRECISION && scale <= precision
    ? { precision, scale }
    : undefined;
}

export const isDecimal = (type: FieldType): type is DecimalType => decimalOf(type) !== undefined;

export const isPrimitive = (type: FieldType): type is PrimitiveType =>
  isDecimal(type) || PLAIN_TYPES.some((each) => each === type);

/** Other engines may add columns of any type of the spec. */
export type FieldType = string | NestedType;

export type NestedType =
  | { readonly type: 'struct'; readonly fields: readonly Field[] }
  | { readonly type: 'list'; readonly 'element-id': number; readonly element: FieldType }
  | {
      readonly type: 'map';
      readonly 'key-id': number;
      readonly key: FieldType;
      readonly 'value-id': number;
      readonly value: FieldType;
    };

export interface Column {
  readonly type: PrimitiveType;
  readonly doc: string;
}

export type Columns = Readonly<Record<string, Column>>;

export interface Field {
  readonly id: number;
  readonly name: string;
  readonly required: boolean;
  readonly type: FieldType;
  readonly doc?: string;
}

export interface Schema {
  readonly type: 'struct';
  readonly 'schema-id': number;
  readonly fields: readonly Field[];
}

export const typeName = (type: FieldType): string => (typeof type === 'string' ? type : type.type);

export function childrenOf(type: NestedType): readonly Pick<Field, 'id' | 'name' | 'type'>[] {
  switch (type.type) {
    case 'struct':
      return type.fields;
    case 'list':
      return [{ id: type['element-id'], name: 'element', type: type.element }];
    case 'map':
      return [
        { id: type['key-id'], name: 'key', type: type.key },
        { id: type['value-id'], name: 'value', type: type.value },
      ];
  }
}

/** Whether files written as one type read rightly as the other: the same type, or one of the spec's promotions. */
function readsAs(stored: FieldType, declared: PrimitiveType): boolean {
  const [from, to] = [decimalOf(stored), decimalOf(declared)];
  if (from && to) return from.scale === to.scale && from.precision <= to.precision;
  return stored === declared || (stored === 'int' && declared === 'long');
}

/** The fields of a table that holds `columns`. Those it has keep their ids and places, and new ones follow. */
export function evolveFields(
  table: string,
  fields: readonly Field[],
  lastColumnId: number,
  columns: Columns,
): Field[] {
  const kept = fields.map((field): Field => {
    const column = Object.hasOwn(columns, field.name) && columns[field.name];
    if (!column) return field;
    if (readsAs(field.type, column.type)) return { ...field, ...column };
    throw new PitwallError(
      `${table}.${field.name} is stored as ${typeName(field.type)} and cannot become ${column.type}. ` +
        'Give the column a new name, or keep its type.',
    );
  });
  const added = Object.entries(columns)
    .filter(([name]) => !fields.some((field) => field.name === name))
    .map(([name, column], index) => ({ id: lastColumnId + index + 1, name, required: false, ...column }));
  return [...kept, ...added];
}

export function fieldNamed(schema: Schema, name: string): Field {
  const field = schema.fields.find((candidate) => candidate.name === name);
  if (!field) throw new PitwallError(`The table has no column "${name}".`);
  return field;
}
