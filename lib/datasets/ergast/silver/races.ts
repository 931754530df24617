import { date, int, string, type TableDefinition, timestamp, warning } from '../../../index.ts';
import { circuit_id, ORIGIN, race_id, race_year } from '../columns.ts';

export const racesTable: TableDefinition = {
  layer: 'silver',
  description: 'One row for each Grand Prix that a calendar has listed, run or not.',
  key: ['race_id'],
  columns: {
    race_id,
    race_year,
    round: int('Its place in the calendar.'),
    circuit_id,
    name: string('Such as Monaco Grand Prix.'),
    race_date: date('The day of the race.'),
    race_timestamp: timestamp('The start, or midnight of race_date where no time is known, as before 2005.'),
    ...ORIGIN.columns,
  },
  checks: [
    warning('a round has one race', 'count(*) OVER (PARTITION BY race_year, round) > 1'),
    warning('race is dated within its season', 'race_date IS NULL OR year(race_date) <> race_year'),
  ],
  sql: `
    SELECT race_id, race_year, round, circuit_id, race_name AS name, race_date, race_timestamp, ${ORIGIN.sql}
    FROM staged_races`,
};
