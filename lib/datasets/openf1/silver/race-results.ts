import { double, int, literals, string, type TableDefinition, warning } from '../../../index.ts';
import { filesAgree, resultChecks } from '../checks/results.ts';
import { CAR_IN_SESSION } from '../columns.ts';
import { STATUS_NAMES } from '../vocabulary/statuses.ts';

const FIELD = 'count(*) OVER (PARTITION BY session_key)';

const results = {
  layer: 'silver',
  key: ['session_key', 'driver_number'],
  partitionBy: ['year', 'grand_prix_name'],
  columns: {
    ...CAR_IN_SESSION,
    position: int(
      'As reported: NULL if not classified, unless the export numbers every car. A late retirement can have one.',
    ),
    grid_position: int('NULL without a grid, and for a pit-lane start given as 0.'),
    points: double('As reported.'),
    validated_points: double(
      "As reported where that year's rules allow it for the position, else recomputed.",
    ),
    time: string("As on a results sheet: the winner's time, a gap, or laps behind."),
    time_millis: int('Total time, where one is reported that is long enough for the distance.'),
    status: string("As reported, or from the API's flags."),
    standardized_status: string('Finished, Retired, Accident and so on. Other texts stay as they are.'),
    positions_gained: int('Grid position less finishing position.'),
    gap_to_winner_millis: int('0 for the winner; NULL for a car that is lapped or not classified.'),
    laps_behind: int("0 on the winner's lap; NULL for a car that is not classified."),
    laps_completed: int('As reported, else counted from the laps.'),
  },
  checks: [
    warning('positions are within the field', `position > ${FIELD} OR abs(positions_gained) >= ${FIELD}`),
    warning('points are 0-26', 'points NOT BETWEEN 0 AND 26'),
    warning('points equal validated_points', 'coalesce(points, 0) <> validated_points'),
    warning('status is known', `standardized_status NOT IN (${literals(STATUS_NAMES)})`),
  ],
} satisfies Partial<TableDefinition>;

export const raceResultsSilver: TableDefinition = {
  ...results,
  description: 'One row for each car in a Grand Prix.',
  checks: [
    ...results.checks,
    warning("winner's time is over 30 minutes", 'position = 1 AND time_millis <= 1800000'),
    ...resultChecks('Race'),
    filesAgree,
  ],
  sql: "SELECT * FROM scored_results WHERE session_type = 'Race'",
};

export const sprintResultsSilver: TableDefinition = {
  ...results,
  description: 'One row for each car in a sprint.',
  checks: [...results.checks, ...resultChecks('Sprint')],
  sql: "SELECT * FROM scored_results WHERE session_type = 'Sprint'",
};
