import type { SourceDefinition } from '../../../index.ts';
import { raceFact } from './race-fact.ts';

const OWN_FIELDS = ['lap', 'position', 'time', 'milliseconds'];

export const lapTimes: SourceDefinition = {
  ...raceFact,
  verbatim: false,
  aliases: ['laptimes', 'laps'],
  required: [...raceFact.required, 'lap'],
  requiredAny: ['time', 'milliseconds'],
  distinctive: ['position'],
  headerless: ['race_id', 'driver_id', ...OWN_FIELDS],
  fields: [...raceFact.fields, ...OWN_FIELDS],
  columns: {
    ...raceFact.columns,
    lap: 'int',
    position: 'int',
    time: 'string',
    milliseconds: 'int',
    time_millis: { type: 'int', format: 'duration', text: 'CASE WHEN milliseconds IS NULL THEN time END' },
  },
  derived: { ...raceFact.derived, milliseconds: 'coalesce(milliseconds, time_millis)' },
  key: ['race_id', 'driver_id', 'lap'],
  invalid: {
    'position or lap number below 1': 'position < 1 OR lap < 1',
    'negative duration': 'milliseconds < 0',
  },
};
