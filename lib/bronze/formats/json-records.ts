import type { KnownNames } from '../fields.ts';
import { columnKey } from '../names.ts';
import { NotOfSource } from '../unreadable.ts';
import { andMore, type Warning } from '../warnings.ts';
import { BadLine } from './json-lines.ts';
import { isObject, type JsonObject } from './json-values.ts';

/** Where a file has its rows. */
export interface JsonShape {
  /** From some of its top-level values, which are those of the last call if `again`. A bad line stays among them. */
  rowsIn(values: readonly unknown[], again?: boolean): unknown[];
  /** Whether each top-level object is a row. */
  readonly valuesAreRows?: boolean;
  readonly warnings?: readonly Warning[];
  /** Throws if the file gave no rows only because it is not of this shape. */
  confirmEmpty?(): void;
}

const ERROR_KEYS = ['detail', 'error', 'errors', 'message'];

/** What an API's error reply says. */
export const errorIn = (value: JsonObject): unknown =>
  ERROR_KEYS.map((key) => value[key]).find((text) => text && JSON.stringify(text).length > 2);

/** The key under which a row has the object that holds it, so that `from: '_parent.id'` ties a child to its parent. */
export const PARENT = '_parent';

/** The key under which a child has the number of its parent's row. */
export const PLACE_OF_PARENT = 'place within a JSON object';

/** The rows at a declared path. It leads through arrays, so `orders.items` gives the items of all the orders. */
export function recordsShape(records: string, { readsParent }: KnownNames, parentDepth?: number): JsonShape {
  const steps = records.split('.');
  const replies = new Set<string>();
  let found = false;
  /** The rows of the parent so far, and before the last call. */
  let [parents, parentsBefore] = [0, 0];
  let stray: JsonObject | undefined;

  function descend(value: unknown, depth: number, parent: JsonObject | undefined, rows: unknown[]): void {
    const step = steps[depth];
    found ||= step === undefined;
    if (Array.isArray(value)) {
      for (const item of value) descend(item, depth, parent, rows);
      return;
    }
    if (!isObject(value) || value instanceof BadLine) {
      if (value instanceof BadLine) parents++;
      if (value instanceof BadLine || (step === undefined && value !== null)) rows.push(value);
      return;
    }
    if (depth === parentDepth) parents++;
    const object = readsParent && parent ? { ...value, [PARENT]: parent } : value;
    if (step === undefined) {
      rows.push(parentDepth === undefined ? object : { ...object, [PLACE_OF_PARENT]: parents });
      return;
    }
    const key = Object.hasOwn(value, step)
      ? step
      : Object.keys(value).find((each) => columnKey(each) === columnKey(step));
    const reply =
      depth === 0 && parentDepth !== 0 && (key === undefined || value[key] === null) && errorIn(value);
    if (reply) replies.add(JSON.stringify(reply).slice(0, 120));
    if (key === undefined || reply) stray ??= value;
    else descend(value[key], depth + 1, object, rows);
  }

  return {
    rowsIn(values, again) {
      if (again) parents = parentsBefore;
      parentsBefore = parents;
      const rows: unknown[] = [];
      for (const value of values) descend(value, 0, undefined, rows);
      return rows;
    },
    get warnings(): Warning[] | undefined {
      const [first] = replies;
      const message = `In place of ${records} it has the error ${first}${andMore(replies.size)}, so rows may be missing. Fetch it again.`;
      return first === undefined ? undefined : [{ check: 'doubtful', count: replies.size, message }];
    },
    confirmEmpty() {
      // A parent need have no children.
      if (parentDepth !== undefined && parents > 0) return;
      if (!stray || (found && replies.size === 0)) return;
      const keys = Object.keys(stray).slice(0, 12).join(', ').slice(0, 200) || 'none';
      throw new NotOfSource(
        `It has no ${records}, where its source looks for rows. The keys there are: ${keys}. Mend the source's \`records\`, or fetch it again.`,
      );
    },
  };
}
