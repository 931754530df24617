import type { SourceDefinition } from '../../../index.ts';
import { raceFact } from './race-fact.ts';

export const lapTimes: SourceDefinition = {
  ...raceFact,
  verbatim: false,
  aliases: ['laptimes', 'laps'],
  required: [...raceFact.required, 'lap'],
  requiredAny: ['time', 'milliseconds'],
  distinctive: ['position'],
  headerless: ['race_id', 'driver_id', 'lap', 'position', 'time', 'milliseconds'],
  columns: {
    ...raceFact.columns,
    lap: 'int',
    position: 'int',
    time: 'string',
    milliseconds: 'int',
    time_millis: { type: 'int', format: 'duration', text: 'CASE WHEN milliseconds IS NULL THEN time END' },
  },
  derived: {
    ...raceFact.derived,
    milliseconds: 'coalesce(milliseconds, time_millis)',
    is_filled: 'coalesce(milliseconds, time_millis) IS NOT NULL',
  },
  key: ['race_id', 'driver_id', 'lap'],
  orderBy: ['is_filled'],
  invalid: {
    'position or lap number below 1': 'position < 1 OR lap < 1',
    'negative duration': 'milliseconds < 0',
  },
};
