import { PitwallError } from '../errors.ts';
import type { ColumnType } from './column-type.ts';

const PLAIN_TYPES = ['boolean', 'int', 'long', 'double', 'date', 'timestamp', 'string'] as const;

const MAX_PRECISION = 38;

export type DecimalType = `decimal(${number},${number})`;

/** The types whose values have an order, and so bounds. */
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
  | {
      readonly type: 'list';
      readonly 'element-id': number;
      readonly element: FieldType;
      readonly 'element-required'?: boolean;
    }
  | {
      readonly type: 'map';
      readonly 'key-id': number;
      readonly key: FieldType;
      readonly 'value-id': number;
      readonly value: FieldType;
      readonly 'value-required'?: boolean;
    };

export interface Column {
  readonly type: ColumnType;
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

export function fieldNamed(schema: Schema, name: string): Field {
  const field = schema.fields.find((candidate) => candidate.name === name);
  if (!field) throw new PitwallError(`The table has no column "${name}".`);
  return field;
}
