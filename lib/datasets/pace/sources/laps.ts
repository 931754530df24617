import type { SourceDefinition } from '../../../index.ts';

const fields = ['driver_id', 'driver_name', 'team_name', 'lap_time'];

export const laps: SourceDefinition = {
  verbatim: false,
  aliases: ['lap_times', 'pace'],
  required: ['driver_id'],
  requiredAny: ['lap_time'],
  headerless: fields,
  fields,
  columns: {
    // pandas writes 44 as 44.0 in a column that has a gap.
    driver_id: { type: 'string', text: "regexp_replace(driver_id, '^(\\d+)\\.0$', '\\1')" },
    driver_name: 'string',
    team_name: 'string',
    lap_time: { type: 'int', format: 'duration' },
  },
  invalid: { 'lap time is not above zero': 'lap_time <= 0' },
};
