import type { SourceDefinition } from '../../../index.ts';
import { compound } from '../vocabulary/tyres.ts';
import { car } from './car.ts';

/** Stands in for a missing duration, to tell when the car came in. */
const USUAL_PIT_MILLIS = 30_000;

export const pit: SourceDefinition = {
  verbatim: false,
  aliases: ['pit_stops', 'pitstops', 'pits'],
  required: car.key,
  requiredAny: ['pit_duration', 'lane_duration', 'stop_duration'],
  fields: ['date', 'pit_duration', 'lane_duration', 'stop_duration'],
  columns: {
    ...car.columns,
    lap_number: 'int',
    exited_at: { type: 'timestamp', precision: 'milliseconds', text: 'date' },
    pit_millis: { type: 'int', format: 'duration', text: 'coalesce(lane_duration, pit_duration)' },
    stop_millis: { type: 'int', format: 'duration', text: 'stop_duration' },
    compound_old: 'string',
    compound_new: 'string',
  },
  derived: {
    entered_at: `exited_at - to_milliseconds(coalesce(pit_millis, ${USUAL_PIT_MILLIS}))`,
    compound_old: compound('compound_old'),
    compound_new: compound('compound_new'),
    is_filled: 'coalesce(pit_millis, stop_millis) IS NOT NULL',
  },
  key: [...car.key, 'lap_number'],
  orderBy: ['is_filled'],
  link: 'session_key',
  scope: "session_type IN ('Race', 'Sprint')",
  invalid: {
    ...car.invalid,
    'lap_number is missing': 'lap_number IS NULL AND exited_at IS NULL',
    'lap number below 1': 'lap_number < 1',
    'negative duration': 'least(pit_millis, stop_millis) < 0',
  },
  // The API sometimes dates a stop without numbering its lap.
  lookups: [
    {
      column: 'lap_number',
      sql: `(
      SELECT max(laps.lap_number) FROM staged_laps AS laps
      WHERE laps.session_key = this.session_key AND laps.driver_number = this.driver_number
        AND laps.date_start <= this.entered_at)`,
      waiting: 'lap_number is missing, and no lap is known at its time',
    },
  ],
};
