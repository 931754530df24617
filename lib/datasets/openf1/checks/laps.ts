import { type CheckDefinition, listed } from '../../../index.ts';
import { bySession, CARS } from './by-session.ts';

/** The laps in the lake, against the results, the rest of the field and the clock. */
export const LAP_CHECKS: readonly CheckDefinition[] = [
  {
    name: 'a car has all the laps that it ran',
    sql: bySession(
      'SELECT * FROM lap_coverage WHERE laps_in_lake < laps_begun',
      `${CARS}, sum(laps_begun - laps_in_lake) AS laps_missing`,
      'sum(laps_begun - laps_in_lake)',
    ),
  },
  {
    name: 'no lap is missing or untimed for every car',
    sql: bySession(
      'SELECT * FROM field_laps WHERE lap_number > previous_lap + 1',
      `${listed('previous_lap + 1')} AS from_laps`,
    ),
  },
  {
    name: 'lap time agrees with the clock',
    sql: bySession('SELECT * FROM mistimed_laps', `${CARS}, ${listed('lap_number')} AS laps`),
  },
];
