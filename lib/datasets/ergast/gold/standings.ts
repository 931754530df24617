import { boolean, double, int, string, type TableDefinition, warning } from '../../../index.ts';
import { agreesWithSupplied } from '../checks.ts';
import { constructor_id, driver_id, driver_name, race_year, team } from '../columns.ts';

const STANDING = {
  total_points: double("The official total, under that season's rules and the stewards' decisions."),
  points_scored: double('The plain sum of points in the results, sprints included.'),
  wins: int('Grand Prix wins.'),
  rank: int('The official position, which a tie can share. NULL for an entrant that was excluded.'),
  adjustment: string('Why the total or the rank is not what the results and the rules alone would give.'),
  is_provisional: boolean(
    "True until the lake has the season's calendar, and the results of all its races and sprints.",
  ),
};

const PROVISIONAL = 'standing.race_year NOT IN (SELECT race_year FROM final_seasons) AS is_provisional';

export const driverStandings: TableDefinition = {
  layer: 'gold',
  description: "One row for each driver in a season's championship.",
  key: ['race_year', 'driver_id'],
  partitionBy: ['race_year'],
  columns: { race_year, driver_id, driver_name, driver_nationality: string('As reported.'), ...STANDING },
  checks: [
    warning('driver is known', 'driver_name IS NULL'),
    agreesWithSupplied('driver_standings', 'driver_id', 'driver_name'),
  ],
  sql: `
    SELECT standing.*, standing.entrant_id AS driver_id, drivers.name AS driver_name,
      drivers.nationality AS driver_nationality, ${PROVISIONAL}
    FROM driver_championship AS standing
    LEFT JOIN drivers ON drivers.driver_id = standing.entrant_id`,
};

export const constructorStandings: TableDefinition = {
  layer: 'gold',
  description: "One row for each constructor in a season's championship, which was first held in 1958.",
  key: ['race_year', 'constructor_id'],
  partitionBy: ['race_year'],
  columns: { race_year, constructor_id, team, ...STANDING },
  checks: [
    warning('constructor is known', 'team IS NULL'),
    agreesWithSupplied('constructor_standings', 'constructor_id', 'team'),
  ],
  sql: `
    SELECT standing.*, standing.entrant_id AS constructor_id, constructors.name AS team, ${PROVISIONAL}
    FROM constructor_championship AS standing
    LEFT JOIN constructors ON constructors.constructor_id = standing.entrant_id`,
};
