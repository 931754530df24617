import { bigInteger, integer, number, text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { idIn } from './identity.ts';
import { entry } from './race-fact.ts';

const base = entry('result_id');

// Jolpica can put a disqualified car last, with a number for its text.
const positionText =
  "CASE WHEN status = 'Disqualified' AND regexp_matches(position_text, '^\\d') THEN 'D' ELSE position_text END";

export const results: Source = {
  ...base,
  name: 'results',
  aliases: ['result'],
  requiredAny: ['points'],
  distinctive: ['rank', 'fastest_lap_speed'],
  fields: [
    ...base.fields,
    ...['grid', 'position_text', 'position_order', 'points', 'laps', 'time', 'milliseconds', 'fastest_lap'],
    ...['rank', 'fastest_lap_time', 'fastest_lap_speed', 'status_id', 'status'],
  ],
  columns: {
    ...base.columns,
    grid: integer,
    position_text: text,
    position_order: integer,
    points: number,
    laps: integer,
    time: text,
    milliseconds: integer,
    fastest_lap: integer,
    rank: integer,
    fastest_lap_time: text,
    fastest_lap_speed: number,
    status_id: bigInteger,
    status: text,
  },
  derived: {
    ...base.derived,
    // Jolpica, and dumps from 2025, give a place to cars that were not classified too.
    position: `CASE WHEN coalesce(regexp_matches(${positionText}, '^\\d'), true) THEN position END`,
    position_text: positionText,
  },
  invalid: { ...base.invalid, 'negative duration': 'milliseconds < 0' },
  lookups: [...base.lookups, idIn('status', 'status_id', 'status')],
};

export const sprintResults: Source = {
  ...results,
  name: 'sprint_results',
  aliases: ['sprint_result', 'sprints', 'sprint'],
  // Its columns are all among a Grand Prix's, so only a name can tell.
  distinctive: [],
};
