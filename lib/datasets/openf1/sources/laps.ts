import type { SourceDefinition } from '../../../index.ts';
import { teamName } from '../vocabulary/teams.ts';
import { clockTime } from '../vocabulary/times.ts';
import { trackStatus } from '../vocabulary/track-statuses.ts';
import { compound } from '../vocabulary/tyres.ts';
import { car } from './car.ts';
import { inFastF1, sessionOfLap, UNDATED_LAP } from './fastf1.ts';

export const laps: SourceDefinition = {
  verbatim: false,
  aliases: ['lap_times'],
  required: ['driver_number', 'lap_number'],
  requiredAny: ['lap_duration', 'lap_time'],
  fields: [
    ...['date_start', 'lap_duration', 'lap_time'],
    ...['time', 'lap_start_time', 'lap_start_date', 'position', 'driver', 'team'],
  ],
  columns: {
    ...car.columns,
    lap_number: 'int',
    date_start: {
      type: 'timestamp',
      precision: 'milliseconds',
      text: 'coalesce(date_start, lap_start_date)',
    },
    lap_time_millis: { type: 'int', format: 'duration', text: 'coalesce(lap_duration, lap_time)' },
    compound: 'string',
    track_status: 'string',
    // FastF1 times the start and the end of a lap from the start of the session's timing.
    session_start_millis: { type: 'int', format: 'duration', text: 'lap_start_time' },
    session_end_millis: { type: 'int', format: 'duration', text: inFastF1('time') },
    position: { type: 'int', text: inFastF1('position') },
    name_acronym: { type: 'string', text: inFastF1('upper(driver)') },
    team_name: { type: 'string', text: inFastF1('team') },
    is_fastf1: { type: 'boolean', text: inFastF1("'true'") },
    fastf1_generated: 'boolean',
    deleted: 'boolean',
  },
  derived: {
    // A lap that names its session is in that session's season.
    year: 'CASE WHEN session_key IS NULL AND is_fastf1 THEN CAST(year(date_start) AS INTEGER) END',
    lap_time_millis: 'nullif(lap_time_millis, 0)',
    lap_time: clockTime('lap_time_millis'),
    compound: compound('compound'),
    track_status: trackStatus('track_status'),
    // It makes up an end for the lap on which a car retired.
    session_end_millis: `CASE WHEN lap_time_millis IS NOT NULL OR fastf1_generated IS NOT true THEN session_end_millis END`,
    team_name: teamName('team_name'),
    is_filled: 'coalesce(lap_time_millis <> 0, false)',
  },
  key: [...car.key, 'lap_number'],
  orderBy: ['is_filled'],
  link: 'session_key',
  invalid: {
    'session_key is missing': 'session_key IS NULL AND is_fastf1 IS NULL',
    [UNDATED_LAP]: 'session_key IS NULL AND date_start IS NULL',
    ...car.invalid,
    'lap number below 1': 'lap_number < 1',
    'negative duration': 'lap_time_millis < 0',
  },
  lookups: [sessionOfLap],
};
