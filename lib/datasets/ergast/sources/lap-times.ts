import { duration, integer, text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { raceFact } from './race-fact.ts';

const OWN_FIELDS = ['lap', 'position', 'time', 'milliseconds'];

export const lapTimes: Source = {
  ...raceFact,
  name: 'lap_times',
  aliases: ['laptimes', 'laps'],
  required: [...raceFact.required, 'lap'],
  requiredAny: ['time', 'milliseconds'],
  distinctive: ['position'],
  headerless: ['race_id', 'driver_id', ...OWN_FIELDS],
  fields: [...raceFact.fields, ...OWN_FIELDS],
  columns: {
    ...raceFact.columns,
    lap: integer,
    position: integer,
    time: text,
    milliseconds: integer,
    time_millis: [duration, 'CASE WHEN milliseconds IS NULL THEN time END'],
  },
  derived: { ...raceFact.derived, milliseconds: 'coalesce(milliseconds, time_millis)' },
  key: ['race_id', 'driver_id', 'lap'],
  invalid: {
    'position or lap number below 1': 'position < 1 OR lap < 1',
    'negative duration': 'milliseconds < 0',
  },
};
