import { firstMatch, type LookupDefinition, type SourceDefinition } from '../../../index.ts';
import { standardStatus } from '../vocabulary/statuses.ts';
import { clockTime, gapTime } from '../vocabulary/times.ts';
import { car } from './car.ts';
import { ENTRANT } from './entrant.ts';

// In qualifying the API gives `duration` and `gap_to_leader` as a list with an item for each segment.
const unlessList = (field: string): string => `CASE WHEN ${field} NOT LIKE '[%' THEN ${field} END`;
const item = (number: number): string =>
  `trim(split_part(regexp_extract(duration, '^\\[(.*)\\]$', 1), ',', ${number}), ' "''')`;
const segment = (number: number): string => `coalesce(q${number}, CASE WHEN duration LIKE '[%'
  THEN nullif(regexp_replace(${item(number)}, '(?i)^(none|null|nan)$', ''), '') END)`;

// The flat shape's `time` is a total for the winner, and a total, a gap or an outcome for the others.
const isOutcome = "upper(time) IN ('DNF', 'DNS', 'DSQ', 'DQ', 'NC')";
const gap = `coalesce(${unlessList('gap_to_leader')}, CASE WHEN time LIKE '+%' OR time ILIKE '%lap%' THEN time END)`;
const total = `coalesce(${unlessList('duration')}, CASE WHEN time NOT LIKE '+%' AND time NOT ILIKE '%lap%' AND NOT ${isOutcome} THEN time END)`;
// A spreadsheet drops the plus sign. No classified car has run for under ten minutes.
const unsignedGap = 'position > 1 AND time IS NOT NULL AND time_millis < 600000';
const gapMillis = `coalesce(gap_millis, CASE WHEN ${unsignedGap} THEN time_millis END)`;
const lapsIn = (text: string): string =>
  `nullif(regexp_extract(${text}, '(?i)^\\+? ?(\\d+) ?l(aps?)?$', 1), '')`;

const status = `coalesce(status, CASE WHEN ${isOutcome} THEN time END, ${firstMatch([
  ['Disqualified', 'dsq'],
  ['Did Not Start', 'dns'],
  ['Retired', 'dnf'],
  [
    'Finished',
    'position IS NOT NULL AND (NOT dnf OR coalesce(time_millis, gap_millis, laps_behind) IS NOT NULL)',
  ],
])})`;

/** Among files that land together only the path decides, which may not be what the user meant. */
const rivalFile: LookupDefinition = {
  column: 'rival_file',
  sql: `(
    SELECT min(_path) FROM peers
    WHERE session_key = this.session_key AND driver_number = this.driver_number AND _file_time = this._file_time AND _path <> this._path
      AND is_filled AND (position IS DISTINCT FROM this.position OR points <> this.points))`,
};

export const results: SourceDefinition = {
  verbatim: false,
  aliases: ['session_results', 'results'],
  required: car.key,
  requiredAny: ['position'],
  distinctive: ['points', 'number_of_laps', 'dnf', 'q1', 'status', 'grid_position'],
  fields: [
    ...[
      'position',
      'classified_position',
      'number_of_laps',
      'laps',
      'duration',
      'gap_to_leader',
      'q1',
      'q2',
      'q3',
    ],
    ...ENTRANT.fields,
  ],
  columns: {
    ...car.columns,
    // FastF1 numbers every car, and has a letter for those that were not classified.
    position: {
      type: 'int',
      text: "CASE WHEN coalesce(regexp_matches(classified_position, '^\\d'), true) THEN position END",
    },
    grid_position: 'int',
    points: 'double',
    number_of_laps: { type: 'int', text: 'coalesce(number_of_laps, laps)' },
    dnf: 'boolean',
    dns: 'boolean',
    dsq: 'boolean',
    status: 'string',
    time: 'string',
    q1_millis: { type: 'int', format: 'duration', text: segment(1) },
    q2_millis: { type: 'int', format: 'duration', text: segment(2) },
    q3_millis: { type: 'int', format: 'duration', text: segment(3) },
    time_millis: { type: 'int', format: 'duration', text: total },
    gap_millis: { type: 'int', format: 'duration', text: `CASE WHEN ${lapsIn(gap)} IS NULL THEN ${gap} END` },
    laps_behind: { type: 'int', text: `coalesce(${lapsIn(gap)}, ${lapsIn('status')})` },
    ...ENTRANT.columns,
  },
  derived: {
    ...ENTRANT.derived,
    // Zero is how exports say "none", and for the grid "from the pit lane".
    q1_millis: 'nullif(q1_millis, 0)',
    q2_millis: 'nullif(q2_millis, 0)',
    q3_millis: 'nullif(q3_millis, 0)',
    grid_position: 'CASE WHEN grid_position > 0 THEN grid_position END',
    gap_millis: gapMillis,
    time_millis: `CASE WHEN NOT coalesce(${unsignedGap} AND gap_millis IS NULL, false) THEN time_millis END`,
    status,
    standardized_status: standardStatus(status),
    // pandas writes `0 days 00:00:22.457000`, which no results sheet does.
    time: `coalesce(CASE WHEN time NOT LIKE '0 days %' THEN time END, CASE
      WHEN position IS NULL THEN NULL
      WHEN laps_behind > 0 THEN '+' || laps_behind || CASE laps_behind WHEN 1 THEN ' LAP' ELSE ' LAPS' END
      WHEN ${gapMillis} > 0 THEN ${gapTime(gapMillis)}
      ELSE ${clockTime('time_millis')} END)`,
    rival_file: 'CAST(NULL AS VARCHAR)',
    is_filled: `coalesce(position, points, number_of_laps, q1_millis) IS NOT NULL OR ${status} IS NOT NULL`,
  },
  key: car.key,
  orderBy: ['is_filled'],
  lookups: [rivalFile],
  link: 'session_key',
  scope: "session_type <> 'Sprint Qualifying'",
  invalid: {
    ...car.invalid,
    'position below 1': 'position < 1',
    'negative duration': 'least(q1_millis, q2_millis, q3_millis, time_millis) < 0',
  },
};
