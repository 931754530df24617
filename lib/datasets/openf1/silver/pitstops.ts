import {
  boolean,
  double,
  epochMillis,
  int,
  literals,
  secondsOf,
  string,
  type TableDefinition,
  warning,
} from '../../../index.ts';
import { CAR_IN_SESSION, session_type } from '../columns.ts';
import { gravest, meets } from '../vocabulary/track-statuses.ts';
import { COMPOUNDS } from '../vocabulary/tyres.ts';

const onLap = (alias: string, offset = ''): string => `${alias}
  ON ${alias}.session_key = stops.session_key AND ${alias}.driver_number = stops.driver_number
  AND ${alias}.lap_number = stops.lap_number ${offset}`;

export const pitstopsSilver: TableDefinition = {
  layer: 'silver',
  description: 'One row for each visit to the pit lane in a race or a sprint.',
  key: ['session_key', 'driver_number', 'lap_number'],
  partitionBy: ['year', 'grand_prix_name'],
  columns: {
    ...CAR_IN_SESSION,
    lap_number: int('The in-lap.'),
    session_type,
    pit_duration: double('Seconds in the pit lane.'),
    stop_duration: double('Seconds at rest.'),
    track_status: string('The gravest status while in the pit lane; without a clock, that of the in-lap.'),
    positions_lost_gained: int(
      'Position at the end of the lap before the stop, less that at the end of the out-lap.',
    ),
    undercut_attempt: boolean(
      'A green-flag stop from within 3 s of the car ahead, which stops 1 to 5 laps later.',
    ),
    undercut_successful: boolean(
      "For an attempt: whether the car was ahead at the end of the rival's out-lap.",
    ),
    safety_car_stop: boolean('A stop under SC or VSC.'),
    tire_compound_old: string('The tyres taken off.'),
    tire_compound_new: string('The tyres put on.'),
  },
  checks: [
    warning(
      'stop takes 1-60 s unless red-flagged',
      "coalesce(pit_duration, 0) NOT BETWEEN 1 AND 60 AND track_status IS DISTINCT FROM 'RED'",
    ),
    warning('stop changes at most 10 places', 'abs(positions_lost_gained) > 10'),
    warning(
      'compounds are known',
      `tire_compound_old NOT IN (${literals(COMPOUNDS)}) OR tire_compound_new NOT IN (${literals(COMPOUNDS)})`,
    ),
  ],
  sql: `
    WITH by_clock AS (
      SELECT stops.session_key, stops.driver_number, stops.lap_number, ${gravest('periods.status')} AS track_status
      FROM staged_pit AS stops
      LEFT JOIN track_periods AS periods
        ON periods.session_key = stops.session_key
        AND ${meets('periods', epochMillis('stops.entered_at'), epochMillis('stops.exited_at'))}
      WHERE stops.exited_at IS NOT NULL
        AND stops.session_key IN (SELECT session_key FROM staged_race_control WHERE date IS NOT NULL)
      GROUP BY stops.session_key, stops.driver_number, stops.lap_number
    ),

    described AS (
      SELECT sessions.year, sessions.grand_prix_name, sessions.session_type,
        stops.session_key, stops.driver_number, stops.lap_number,
        ${secondsOf('stops.pit_millis')} AS pit_duration,
        ${secondsOf('stops.stop_millis')} AS stop_duration,
        coalesce(by_clock.track_status, in_lap.track_status) AS track_status,
        lap_before.position_at_lap - out_lap.position_at_lap AS positions_lost_gained,
        coalesce(stops.compound_old, tyres.compound_old, in_lap.tire_compound) AS tire_compound_old,
        coalesce(stops.compound_new, tyres.compound_new, out_lap.tire_compound) AS tire_compound_new,
        chase.pressed, chase.came_out_ahead
      FROM staged_pit AS stops
      JOIN sessions_silver AS sessions ON sessions.session_key = stops.session_key
      LEFT JOIN by_clock AS ${onLap('by_clock')}
      LEFT JOIN tyre_changes AS ${onLap('tyres')}
      LEFT JOIN undercuts AS ${onLap('chase')}
      LEFT JOIN laps_silver AS ${onLap('lap_before', '- 1')}
      LEFT JOIN laps_silver AS ${onLap('in_lap')}
      LEFT JOIN laps_silver AS ${onLap('out_lap', '+ 1')}
    )

    SELECT *,
      track_status IN ('SC', 'VSC') AS safety_car_stop,
      pressed AND track_status = 'GREEN' AS undercut_attempt,
      CASE WHEN pressed AND track_status = 'GREEN' THEN came_out_ahead END AS undercut_successful
    FROM described`,
};
