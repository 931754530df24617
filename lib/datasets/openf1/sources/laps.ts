import type { SourceDefinition } from '../../../index.ts';
import { clockTime } from '../vocabulary/times.ts';
import { trackStatus } from '../vocabulary/track-statuses.ts';
import { compound } from '../vocabulary/tyres.ts';
import { car } from './car.ts';

const key = [...car.key, 'lap_number'];

export const laps: SourceDefinition = {
  verbatim: false,
  aliases: ['lap_times'],
  required: key,
  requiredAny: ['lap_duration', 'lap_time'],
  fields: [...key, 'date_start', 'lap_duration', 'lap_time', 'compound', 'track_status'],
  columns: {
    ...car.columns,
    lap_number: 'int',
    date_start: { type: 'timestamp', precision: 'milliseconds' },
    lap_time_millis: { type: 'int', format: 'duration', text: 'coalesce(lap_duration, lap_time)' },
    compound: 'string',
    track_status: 'string',
  },
  derived: {
    lap_time_millis: 'nullif(lap_time_millis, 0)',
    lap_time: clockTime('lap_time_millis'),
    compound: compound('compound'),
    track_status: trackStatus('track_status'),
  },
  key,
  link: 'session_key',
  invalid: {
    ...car.invalid,
    'lap number below 1': 'lap_number < 1',
    'negative duration': 'lap_time_millis < 0',
  },
};
