import { listed } from '../../../index.ts';

/**
 * A check's query that names each session with a fault once, so that its few samples name as many races as they can.
 * `faults` has a session_key, and `details` are aggregates over its rows.
 */
export const bySession = (faults: string, details: string, rows = 'count(*)'): string => `
  SELECT sessions.year, sessions.grand_prix_name, sessions.session_type, ${details}, ${rows} AS failing_rows
  FROM (${faults}) AS faults
  JOIN sessions_silver AS sessions ON sessions.session_key = faults.session_key
  GROUP BY sessions.year, sessions.grand_prix_name, sessions.session_type, sessions.session_key`;

export const CARS = `${listed('driver_number')} AS cars`;
