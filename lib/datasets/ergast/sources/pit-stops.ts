import { duration, integer, text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { raceFact } from './race-fact.ts';

export const pitStops: Source = {
  ...raceFact,
  name: 'pit_stops',
  aliases: ['pitstops'],
  required: [...raceFact.required, 'stop'],
  requiredAny: ['stop'],
  fields: [...raceFact.fields, 'stop', 'lap', 'time', 'duration', 'milliseconds'],
  columns: {
    ...raceFact.columns,
    stop: integer,
    lap: integer,
    time: text,
    duration: text,
    milliseconds: integer,
    duration_millis: [duration, 'CASE WHEN milliseconds IS NULL THEN duration END'],
  },
  derived: { ...raceFact.derived, milliseconds: 'coalesce(milliseconds, duration_millis)' },
  key: ['race_id', 'driver_id', 'stop'],
  invalid: { 'stop or lap number below 1': 'stop < 1 OR lap < 1', 'negative duration': 'milliseconds < 0' },
};
