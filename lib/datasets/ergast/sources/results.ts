import type { SourceDefinition } from '../../../index.ts';
import { idIn } from './identity.ts';
import { entry } from './race-fact.ts';

const base = entry('result_id');

// Jolpica can put a disqualified car last, with a number for its text.
const positionText =
  "CASE WHEN status = 'Disqualified' AND regexp_matches(position_text, '^\\d') THEN 'D' ELSE position_text END";

export const results: SourceDefinition = {
  ...base,
  verbatim: false,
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
    grid: 'int',
    position_text: 'string',
    position_order: 'int',
    points: 'double',
    laps: 'int',
    time: 'string',
    milliseconds: 'int',
    fastest_lap: 'int',
    rank: 'int',
    fastest_lap_time: 'string',
    fastest_lap_speed: 'double',
    status_id: 'long',
    status: 'string',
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

export const sprintResults: SourceDefinition = {
  ...results,
  verbatim: false,
  aliases: ['sprint_result', 'sprints', 'sprint'],
  // Its columns are all among a Grand Prix's, so only a name can tell.
  distinctive: [],
};
