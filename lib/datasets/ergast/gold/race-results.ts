import { date, double, int, long, string, type TableDefinition, warning } from '../../../index.ts';
import { constructor_id, DRIVER_IN_RACE, driver_name, file_date, team } from '../columns.ts';

export const raceResults: TableDefinition = {
  layer: 'gold',
  description: 'One row for each Grand Prix result, with the names of its race, driver and team.',
  key: ['result_id'],
  partitionBy: ['race_year'],
  auditColumns: { created: 'created_date' },
  columns: {
    result_id: long('The row of f1_processed.results.'),
    ...DRIVER_IN_RACE,
    round: int("The race's place in the calendar."),
    race_name: string('Such as Monaco Grand Prix.'),
    race_date: date('The day of the race.'),
    circuit_location: string('The nearest town.'),
    driver_name,
    driver_number: int("The driver's permanent number, for those who raced from 2014."),
    driver_nationality: string('As reported.'),
    constructor_id,
    team,
    grid: int('The starting place. 0 is the pit lane, or no start.'),
    fastest_lap: int("The number of the driver's fastest lap."),
    race_time: string("The winner's time, or the gap to it."),
    points: double('As reported.'),
    position: int('NULL if not classified.'),
    status: string('Such as Finished or Gearbox. NULL without a status file.'),
    file_date,
  },
  checks: [warning('circuit is known', 'circuit_location IS NULL')],
  sql: `
    SELECT results.result_id, results.race_year, results.race_id, races.round, races.name AS race_name,
      races.race_date, circuits.location AS circuit_location,
      results.driver_id, drivers.name AS driver_name, drivers.number AS driver_number,
      drivers.nationality AS driver_nationality, results.constructor_id, constructors.name AS team,
      results.grid, results.fastest_lap, results.time AS race_time, results.points, results.position,
      status.status, results.file_date
    FROM results
    JOIN races ON races.race_id = results.race_id
    LEFT JOIN circuits ON circuits.circuit_id = races.circuit_id
    LEFT JOIN drivers ON drivers.driver_id = results.driver_id
    LEFT JOIN constructors ON constructors.constructor_id = results.constructor_id
    LEFT JOIN status ON status.status_id = results.status_id`,
};
