import type { LookupDefinition, SourceDefinition } from '../../../index.ts';
import { idIn } from './identity.ts';
import { entry } from './race-fact.ts';

const base = entry('result_id');

// Jolpica can put a disqualified car last, with a number for its text.
const positionText =
  "CASE WHEN status = 'Disqualified' AND regexp_matches(position_text, '^\\d') THEN 'D' ELSE position_text END";

// When a winner is disqualified, Ergast goes on giving the others their gap to it as their time. No lap takes under 40 s.
const impossibleTime =
  'position IS NOT NULL AND milliseconds BETWEEN 0 AND 40000 * CAST(coalesce(laps, 1) AS BIGINT)';

/** Among files that land together only the path decides, which may not be what the user meant. */
const rivalFile: LookupDefinition = {
  column: 'rival_file',
  sql: `(
    SELECT min(_path) FROM peers
    WHERE result_id = this.result_id AND _file_time = this._file_time AND _path <> this._path
      AND is_filled AND (position IS DISTINCT FROM this.position OR points <> this.points))`,
};

export const results: SourceDefinition = {
  ...base,
  verbatim: false,
  aliases: ['result'],
  requiredAny: ['points'],
  distinctive: ['rank', 'fastest_lap_speed'],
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
    has_impossible_time: impossibleTime,
    milliseconds: `CASE WHEN ${impossibleTime} THEN NULL ELSE milliseconds END`,
    // Jolpica gives a classified car that stopped before the winner finished a gap such as +-1:55:43.191.
    time: `CASE WHEN time LIKE '+-%' OR position = 1 AND (time LIKE '+%' OR ${impossibleTime}) THEN NULL ELSE time END`,
    rival_file: 'CAST(NULL AS VARCHAR)',
    is_filled: 'coalesce(position, position_order, points) IS NOT NULL OR position_text IS NOT NULL',
  },
  orderBy: ['is_filled'],
  invalid: { ...base.invalid, 'negative duration': 'milliseconds < 0' },
  lookups: [...base.lookups, idIn('status', 'status_id', 'status'), rivalFile],
};

export const sprintResults: SourceDefinition = {
  ...results,
  verbatim: false,
  aliases: ['sprint_result', 'sprints', 'sprint'],
  // Its columns are all among a Grand Prix's, so only a name can tell.
  distinctive: [],
};
