import { columnKey } from '../bronze/names.ts';
import { ID_NAME } from './column-type.ts';
import type { Guess } from './guess.ts';
import { type Profile, tallyOf } from './profile.ts';

// What the names of columns say of their part in a key.

export interface Column extends Guess, Profile {
  readonly name: string;
}

const CODE_NAME = /(^|_)(code|number|no|ref)$|num$/;
const LINE_NAME =
  /(^|_)(line_?(number|no|nr|num|id|seq|item)|item_?(number|no|nr|num|seq))$|^(order_|invoice_)?line$/;
const POSITION_NAME = /line_?(number|no|num|id)?$|(^|_)(seq|sequence|position|stop|lap|date|day)$/;

export const namesOf = (columns: readonly Column[]): string[] => columns.map(({ name }) => name);

/** DMS writes the time of a change as text. */
export const canBeInKey = (column: Column): boolean =>
  ['int', 'long', 'string', 'date'].includes(column.type) && !tallyOf(column, 'timestamp');

export const isId = ({ name }: Column): boolean => ID_NAME.test(name) || CODE_NAME.test(name);

/** The number of a line within its order. */
export const isLine = ({ name }: Column): boolean => LINE_NAME.test(name);

export const isPosition = (column: Column): boolean => isLine(column) || POSITION_NAME.test(column.name);

export const singularOf = (name: string): string =>
  name.replace(/ies$/, 'y').replace(/(?<=ss|us|x|ch|sh)es$|(?<![su])s$/, '');

/** For `line_items`: `id`, `line_item_id`, `item_id`, or with a prefix such as `l_itemkey`. */
export function ownId(source: string, columns: readonly Column[]): Column | undefined {
  const singular = singularOf(source);
  const things = [columnKey(singular), singular.slice(singular.lastIndexOf('_') + 1)];
  const named = things.flatMap((thing) => ['id', 'key', 'uuid'].map((word) => thing + word));
  const isNamed = (name: string): boolean => named.includes(columnKey(name));
  return (
    columns.find(({ name }) => name === 'id') ??
    columns.find(({ name }) => isNamed(name) || isNamed(name.replace(/^[a-z]{1,2}_/, ''))) ??
    columns.find(({ name }) => name === 'uuid')
  );
}
