import { literal, literals } from '../../index.ts';

const UNITED_STATES = literal('United States');
const ITS_SPELLINGS = literals(['US', 'USA', 'UNITED STATES', 'UNITED STATES OF AMERICA']);

/** For a source's `derived`: codes are compared in capitals. */
export const inCapitals = (...columns: string[]): Record<string, string> =>
  Object.fromEntries(columns.map((column) => [column, `upper(${column})`]));

/** A country as written, but the United States under one name. */
export const country = (name: string): string =>
  `CASE WHEN upper(replace(${name}, '.', '')) IN (${ITS_SPELLINGS}) THEN ${UNITED_STATES} ELSE ${name} END`;

/** The country of a joined airport. All layouts report US flights, which is all that is known until airports are listed. */
export const COUNTRY_OF_AIRPORT = `
  coalesce(airports.country, CASE WHEN (SELECT count(*) FROM airports) = 0 THEN ${UNITED_STATES} ELSE 'Unknown' END)`;

/** Whether a registered manufacturer begins with the words of a name: AIRBUS INDUSTRIE is Airbus. */
export const madeBy = (name: string): string =>
  `strpos(manufacturer || ' ', upper(trim(CAST(${name} AS VARCHAR))) || ' ') = 1`;
