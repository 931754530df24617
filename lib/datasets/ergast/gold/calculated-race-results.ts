import { double, int, type TableDefinition } from '../../../index.ts';
import { constructor_id, DRIVER_IN_RACE, driver_name, team } from '../columns.ts';

export const calculatedRaceResults: TableDefinition = {
  layer: 'gold',
  description: "One row for each driver in a Grand Prix's first ten, scored alike in every era.",
  key: ['race_id', 'driver_id'],
  partitionBy: ['race_year'],
  auditColumns: { created: 'created_date', updated: 'updated_date' },
  columns: {
    ...DRIVER_IN_RACE,
    driver_name,
    constructor_id,
    team_name: team,
    position: int('The better one, for a driver who finished in two cars.'),
    points: double('As reported for that finish.'),
    calculated_points: int('11 less the position.'),
  },
  sql: `
    SELECT *, team AS team_name, 11 - position AS calculated_points
    FROM (
      SELECT *, row_number() OVER (PARTITION BY race_id, driver_id ORDER BY position, result_id) AS finish
      FROM race_results
      WHERE position <= 10
    ) AS finishes
    WHERE finish = 1`,
};
