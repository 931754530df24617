import { compile } from '../define/compile.ts';
import type { Dataset } from '../define/dataset.ts';
import { UsageError } from '../errors.ts';
import { jolpica } from './ergast/api.ts';
import ergastDefinition from './ergast/dataset.ts';
import flightsDefinition from './flights/dataset.ts';
import type { Api } from './formula1/fetch/api.ts';
import { openf1Api } from './openf1/api.ts';
import openf1Definition from './openf1/dataset.ts';
import paceDefinition from './pace/dataset.ts';
import textDefinition from './text/dataset.ts';

export const openf1: Dataset = compile(openf1Definition);
export const ergast: Dataset = compile(ergastDefinition);
export const flights: Dataset = compile(flightsDefinition);
export const pace: Dataset = compile(paceDefinition);
export const text: Dataset = compile(textDefinition);

/** The datasets that come with Pitwall. */
export const DATASETS: readonly Dataset[] = [openf1, ergast, flights, pace, text];

export type Fetchable = 'openf1' | 'ergast';

export const APIS: Readonly<Record<Fetchable, Api>> = { openf1: openf1Api, ergast: jolpica };

/** The datasets that have an API. */
export const FETCHABLE = Object.keys(APIS) as readonly Fetchable[];

export function fetchable(dataset: string): Fetchable {
  const name = FETCHABLE.find((each) => each === dataset);
  if (name) return name;
  throw new UsageError(`There is no API for "${dataset}". Choose from: ${FETCHABLE.join(', ')}.`);
}

/** Those that a config's `builtIn` chooses. */
export const listedIn = ({ builtIn }: { readonly builtIn?: readonly string[] }): Dataset[] =>
  DATASETS.filter(({ name }) => builtIn?.includes(name) ?? true);
