import { duration, integer, text, timestamp } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { clockTime } from '../vocabulary/times.ts';
import { trackStatus } from '../vocabulary/track-statuses.ts';
import { compound } from '../vocabulary/tyres.ts';
import { car } from './car.ts';

const key = [...car.key, 'lap_number'];

export const laps: Source = {
  name: 'laps',
  aliases: ['lap_times'],
  required: key,
  requiredAny: ['lap_duration', 'lap_time'],
  fields: [...key, 'date_start', 'lap_duration', 'lap_time', 'compound', 'track_status'],
  columns: {
    ...car.columns,
    lap_number: integer,
    date_start: timestamp,
    lap_time_millis: [duration, 'coalesce(lap_duration, lap_time)'],
    compound: text,
    track_status: text,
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
