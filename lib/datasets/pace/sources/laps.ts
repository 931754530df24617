import { duration, text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';

const fields = ['driver_id', 'driver_name', 'team_name', 'lap_time'];

export const laps: Source = {
  name: 'laps',
  aliases: ['lap_times', 'pace'],
  required: ['driver_id'],
  requiredAny: ['lap_time'],
  headerless: fields,
  fields,
  columns: {
    // pandas writes 44 as 44.0 in a column that has a gap.
    driver_id: [text, "regexp_replace(driver_id, '^(\\d+)\\.0$', '\\1')"],
    driver_name: text,
    team_name: text,
    lap_time: duration,
  },
  key: [],
  invalid: { 'lap time is not above zero': 'lap_time <= 0' },
};
