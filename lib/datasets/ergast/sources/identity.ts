import type { LookupDefinition } from '../../../index.ts';

// The dump and the dated folders give everything a number. Jolpica gives text references, and its
// rows take the number of the same thing in another file, so that the latest row wins across forms.

/** Stands in a required id column of a Jolpica row, until a lookup finds the id. */
export const UNNUMBERED = -1;

/** For a source's `derived`: empties these id columns in Jolpica's rows. */
export const toLookUp = (...ids: string[]): Record<string, string> =>
  Object.fromEntries(ids.map((id) => [id, `nullif(${id}, ${UNNUMBERED})`]));

/** An id of 15 digits that follows from the values alone: far above Ergast's, and exact as a double. */
export const derivedId = (...values: string[]): string =>
  `CAST(100000000000000 + md5_number_lower(${values.join(" || '/' || ")}) % 900000000000000 AS BIGINT)`;

/** The latest value that the source's own rows have in a column, among those that agree with this one. */
export const fromPeers = (column: string, agreeing: string): string =>
  `(SELECT arg_max(${column}, (_precedence, _row)) FROM peers WHERE ${agreeing} = this.${agreeing})`;

/** Numbers a row of a reference source: as another file does, else from its reference. */
export const ownId = (id: string, ref: string, ...alsoBy: string[]): LookupDefinition => ({
  column: id,
  sql: `coalesce(${[ref, ...alsoBy].map((column) => fromPeers(id, column)).join(', ')}, ${derivedId(`this.${ref}`)})`,
  waiting: `${ref} is missing`,
});

/** Numbers a mention of something in a reference source. */
export const idIn = (source: string, id: string, ref: string): LookupDefinition => ({
  column: id,
  sql: `coalesce((SELECT min(${id}) FROM staged_${source} WHERE ${ref} = this.${ref}), ${derivedId(`this.${ref}`)})`,
});

/**
 * How strongly two rows look like one race; 0 if they do not. The round alone cannot tell, since a
 * calendar is renumbered when a race is called off, as in 2021.
 */
export const raceLikeness = (a: string, b: string): string =>
  ['race_name', 'circuit_ref', 'round']
    .map((column, index) => `CASE WHEN ${a}.${column} = ${b}.${column} THEN ${4 >> index} ELSE 0 END`)
    .join(' + ');
