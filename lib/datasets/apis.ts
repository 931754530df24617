import { UsageError } from '../errors.ts';
import type { Api } from '../fetch/api.ts';
import { jolpica } from './ergast/api.ts';
import { openf1 } from './openf1/api.ts';

export type Fetchable = 'openf1' | 'ergast';

export const APIS: Readonly<Record<Fetchable, Api>> = { openf1, ergast: jolpica };

/** The datasets that have an API. */
export const FETCHABLE = Object.keys(APIS) as readonly Fetchable[];

export function fetchable(dataset: string): Fetchable {
  const name = FETCHABLE.find((each) => each === dataset);
  if (name) return name;
  throw new UsageError(`There is no API for "${dataset}". Choose from: ${FETCHABLE.join(', ')}.`);
}
