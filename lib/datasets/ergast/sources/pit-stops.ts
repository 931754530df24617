import type { SourceDefinition } from '../../../index.ts';
import { raceFact } from './race-fact.ts';

export const pitStops: SourceDefinition = {
  ...raceFact,
  verbatim: false,
  aliases: ['pitstops'],
  required: [...raceFact.required, 'stop'],
  requiredAny: ['stop'],
  columns: {
    ...raceFact.columns,
    stop: 'int',
    lap: 'int',
    time: 'string',
    duration: 'string',
    milliseconds: 'int',
    duration_millis: {
      type: 'int',
      format: 'duration',
      text: 'CASE WHEN milliseconds IS NULL THEN duration END',
    },
  },
  derived: {
    ...raceFact.derived,
    milliseconds: 'coalesce(milliseconds, duration_millis)',
    is_filled: 'coalesce(milliseconds, duration_millis) IS NOT NULL',
  },
  key: ['race_id', 'driver_id', 'stop'],
  orderBy: ['is_filled'],
  invalid: { 'stop or lap number below 1': 'stop < 1 OR lap < 1', 'negative duration': 'milliseconds < 0' },
};
