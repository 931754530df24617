import { digitsIn, isObject } from '../bronze/formats/json-values.ts';
import { columnKey } from '../bronze/names.ts';
import { listOf, mapOf, structOf } from '../iceberg/column-type.ts';
import type { FieldType } from '../iceberg/schema.ts';
import { NESTING } from './layout.ts';

type Kind = 'object' | 'array' | 'string' | 'boolean' | 'long' | 'double' | 'digits';

/** What has been seen in one place of some JSON values. */
export interface Shape {
  readonly kinds: Set<Kind>;
  readonly members: Map<string, Shape>;
  items?: Shape;
}

export const newShape = (): Shape => ({ kinds: new Set(), members: new Map() });

/** Beyond this depth a value is JSON text. */
const MAX_DEPTH = 12;

function kindOf(value: unknown): Kind {
  if (typeof value === 'object') return Array.isArray(value) ? 'array' : 'object';
  if (typeof value === 'number') return Number.isInteger(value) ? 'long' : 'double';
  if (typeof value !== 'string') return 'boolean';
  const digits = digitsIn(value);
  return digits === undefined ? 'string' : /^-?\d{1,18}$/.test(digits) ? 'long' : 'digits';
}

/** Beyond so many keys of one object, its further values share the key `''`. */
export const MAX_KEYS = 1000;

function memberOf({ members }: Shape, key: string, depth: number): Shape {
  const name = depth > 0 && members.size >= MAX_KEYS && !members.has(key) ? '' : key;
  const member = members.get(name) ?? newShape();
  members.set(name, member);
  return member;
}

export function note(shape: Shape, value: unknown, depth = 0): void {
  if (value === null || value === undefined) return;
  shape.kinds.add(depth === MAX_DEPTH ? 'string' : kindOf(value));
  if (depth === MAX_DEPTH) return;
  if (Array.isArray(value)) {
    shape.items ??= newShape();
    for (const item of value) note(shape.items, item, depth + 1);
  } else if (isObject(value)) {
    for (const key in value) note(memberOf(shape, key, depth), value[key], depth + 1);
  }
}

export function merged(shapes: readonly Shape[]): Shape {
  const items = shapes.flatMap((shape) => shape.items ?? []);
  const keys = new Set(shapes.flatMap(({ members }) => [...members.keys()]));
  return {
    kinds: new Set(shapes.flatMap(({ kinds }) => [...kinds])),
    members: new Map(
      Array.from(keys, (key) => [key, merged(shapes.flatMap(({ members }) => members.get(key) ?? []))]),
    ),
    items: items.length > 0 ? merged(items) : undefined,
  };
}

export const isOnly = ({ kinds }: Shape, kind: Kind): boolean => kinds.size === 1 && kinds.has(kind);

/** A dot in a key could not be told from the dots between keys. */
export const isRecord = (shape: Shape): boolean =>
  isOnly(shape, 'object') &&
  shape.members.size > 0 &&
  shape.members.size <= NESTING.keys &&
  ![...shape.members.keys()].some((key) => /^[\d-]*$|\./.test(key));

/** The type that holds every value seen. A string holds any, as JSON text. */
export function typeOfShape(shape: Shape): FieldType {
  const { kinds, members, items = newShape() } = shape;
  if (isOnly(shape, 'array')) return listOf(typeOfShape(items));
  if (isRecord(shape) && new Set([...members.keys()].map(columnKey)).size === members.size)
    return structOf(Array.from(members, ([key, member]) => [key, typeOfShape(member)]));
  if (isOnly(shape, 'object')) return mapOf('string', typeOfShape(merged([...members.values()])));
  if (isOnly(shape, 'boolean') || isOnly(shape, 'long')) return [...kinds].join();
  return kinds.size > 0 && [...kinds].every((kind) => kind === 'long' || kind === 'double')
    ? 'double'
    : 'string';
}
