import { double, int, long, string, type TableDefinition, warning } from '../../../index.ts';
import { filesAgree, oneCarInAPosition, possibleTimes, SEASON_CHECKS } from '../checks.ts';
import { constructor_id, DRIVER_IN_RACE, ORIGIN, status_id } from '../columns.ts';

const results = {
  layer: 'silver',
  key: ['result_id'],
  partitionBy: ['race_year'],
  columns: {
    result_id: long("Ergast's number, else one derived from the race, the driver and the car."),
    ...DRIVER_IN_RACE,
    constructor_id,
    number: int('The car number.'),
    grid: int('The starting place. 0 is the pit lane, or no start.'),
    position: int('NULL if not classified.'),
    position_text: string(
      'The position, or R retired, D disqualified, E excluded, W withdrawn, F failed to qualify, N not classified.',
    ),
    position_order: int('The order of all cars, classified or not.'),
    points: double("The driver's points, as reported."),
    laps: int('Laps completed.'),
    time: string("The winner's time, or the gap to it."),
    milliseconds: int('Total time, where one is reported that is long enough for the distance.'),
    fastest_lap: int("The number of the driver's fastest lap."),
    rank: int("That lap's rank among the drivers' fastest."),
    fastest_lap_time: string("That lap's time."),
    fastest_lap_speed: double("That lap's average, in km/h."),
    status_id,
    ...ORIGIN.columns,
  },
  checks: [
    warning(
      'a driver has one result in a car',
      'count(*) OVER (PARTITION BY race_id, driver_id, number) > 1',
    ),
    warning(
      'a race has one winning car',
      `count(CASE WHEN position = 1 THEN 1 END) OVER (PARTITION BY race_id) = 0
       OR position = 1 AND number <> min(number) OVER (PARTITION BY race_id, position)`,
    ),
    // Abu Dhabi paid double in 2014.
    warning('points are 0-50', 'points IS NULL OR points NOT BETWEEN 0 AND 50'),
  ],
} satisfies Partial<TableDefinition>;

export const resultsTable: TableDefinition = {
  ...results,
  description: 'One row for each driver and car in a Grand Prix. A driver who took over another car has two.',
  checks: [
    ...results.checks,
    oneCarInAPosition('results'),
    possibleTimes('results'),
    filesAgree('results'),
    ...SEASON_CHECKS,
  ],
  sql: `SELECT *, ${ORIGIN.sql} FROM staged_results`,
};

export const sprintResultsTable: TableDefinition = {
  ...results,
  description: 'One row for each driver in a sprint.',
  checks: [
    ...results.checks,
    oneCarInAPosition('sprint_results'),
    possibleTimes('sprint_results'),
    filesAgree('sprint_results'),
  ],
  sql: `SELECT *, ${ORIGIN.sql} FROM staged_sprint_results`,
};
