import type { ParameterDefinition } from '../../../index.ts';

export const year: ParameterDefinition = { type: 'integer', description: 'the season (default: the latest)' };

/** The season asked for, else the latest that a table has. */
export const season = (table: string): string => `coalesce(:year, (SELECT max(year) FROM ${table}))`;
