import { groupBy } from '../../../collections.ts';
import type { ReadRows } from '../../../define/panel.ts';
import { literals } from '../../../sql.ts';
import { type Car, MAX_LAP, type Race, type Spell } from './contents.ts';
import { codeOf, WEEKEND_NAME } from './seasons.ts';

/** About ten seasons. A race with its laps takes some 20 kB, and nothing else in a report grows as fast. */
export const MAX_RACES = 300;

const NEUTRALISED: readonly (string | null)[] = ['SC', 'VSC', 'RED'];

const RESULT = `session_key, driver_number, position, grid_position, validated_points, laps_completed,
  CASE WHEN standardized_status <> 'Finished' THEN standardized_status ELSE coalesce(time, standardized_status) END AS outcome`;

const RESULTS = `(
  SELECT ${RESULT} FROM f1_silver_db.race_results_silver
  UNION ALL SELECT ${RESULT} FROM f1_silver_db.sprint_results_silver)`;

const RACES = `
  SELECT session_key AS key, year, round_number AS round, ${WEEKEND_NAME} AS name,
    session_type = 'Sprint' AS sprint, CAST(date_start AS DATE) AS date,
    concat_ws(', ', location, nullif(country_name, location)) AS place
  FROM f1_silver_db.sessions_silver
  WHERE session_type IN ('Race', 'Sprint') AND session_key IN (
    SELECT session_key FROM ${RESULTS}
    UNION SELECT session_key FROM f1_silver_db.laps_silver
    UNION SELECT session_key FROM f1_silver_db.pitstops_silver)
  ORDER BY year, round, sprint DESC, key`;

const carsOf = (keys: string): string => `
  WITH laps AS (
    SELECT session_key, driver_number, list(lap_number ORDER BY lap_number) AS numbers,
      list(position_at_lap ORDER BY lap_number) AS positions,
      list(gap_to_leader_millis ORDER BY lap_number) AS gaps,
      list(tire_compound ORDER BY lap_number) AS compounds,
      list(track_status ORDER BY lap_number) AS statuses,
      max(lap_number) FILTER (position_at_lap IS NOT NULL) AS last_lap,
      arg_max(position_at_lap, lap_number) AS last_position,
      any_value({number: driver_number, lap: lap_number, time: lap_time}) FILTER (is_fastest_lap) AS fastest
    FROM f1_silver_db.laps_silver WHERE session_key IN (${keys}) AND lap_number <= ${MAX_LAP} GROUP BY ALL
  ),
  stops AS (
    SELECT session_key, driver_number, list([lap_number, pit_duration] ORDER BY lap_number) AS stops
    FROM f1_silver_db.pitstops_silver WHERE lap_number <= ${MAX_LAP} GROUP BY ALL
  )
  SELECT session_key AS key, driver_number AS number, coalesce(${codeOf('driver_id')}, '#' || driver_number) AS code,
    coalesce(full_name, 'Car ' || driver_number) AS name, team_name AS team,
    position, grid_position AS grid, validated_points AS points, outcome,
    coalesce(nullif(laps_completed, 0), last_lap, laps_completed) AS laps, coalesce(stops, []) AS stops,
    numbers, positions, gaps, compounds, statuses, fastest
  FROM ${RESULTS} AS results
  FULL JOIN laps USING (session_key, driver_number)
  FULL JOIN stops USING (session_key, driver_number)
  LEFT JOIN f1_silver_db.session_drivers_silver USING (session_key, driver_number)
  WHERE session_key IN (${keys})
  ORDER BY position NULLS LAST, laps DESC NULLS LAST, last_position, number`;

/** Lists that follow `numbers`, the laps that are known. */
interface LapLists {
  readonly numbers: number[] | null;
  readonly positions: (number | null)[] | null;
  readonly gaps: (number | null)[] | null;
  readonly compounds: (string | null)[] | null;
  readonly statuses: (string | null)[] | null;
}

type CarRow = Omit<Car, 'positions' | 'gapsMillis' | 'stints'> &
  LapLists & { readonly key: number; readonly fastest: Race['fastestLap'] | null };

export async function readRaces(read: ReadRows): Promise<{ races: Race[]; racesLeftOut: number }> {
  const all = await read<Omit<Race, 'cars' | 'neutralised'>>(RACES);
  const latest = all.slice(-MAX_RACES);
  const rows = latest.length > 0 ? await read<CarRow>(carsOf(literals(latest.map(({ key }) => key)))) : [];
  const fields = groupBy(rows, ({ key }) => key);
  const races = latest.map((race): Race => {
    const field = fields.get(race.key) ?? [];
    return {
      ...race,
      fastestLap: field.find(({ fastest }) => fastest)?.fastest ?? undefined,
      neutralised: spellsOf(leadersStatuses(field)).filter(({ of }) => NEUTRALISED.includes(of)),
      cars: field.map(carOf),
    };
  });
  return { races, racesLeftOut: all.length - latest.length };
}

function carOf({ key, fastest, numbers, positions, gaps, compounds, statuses, ...car }: CarRow): Car {
  const inLaps = car.stops.map(([lap]) => lap);
  return {
    ...car,
    positions: byLap(numbers, positions),
    gapsMillis: byLap(numbers, gaps),
    // The lap on which a car stopped was never completed.
    stints: spellsOf(byLap(numbers, compounds).slice(0, car.laps ?? undefined), inLaps),
  };
}

/** A value for every lap from the first, with NULL for one that the lake lacks. */
function byLap<T>(numbers: readonly number[] | null, values: readonly (T | null)[] | null): (T | null)[] {
  const laps: (T | null)[] = Array(numbers?.at(-1) ?? 0).fill(null);
  for (const [index, lap] of (numbers ?? []).entries()) laps[lap - 1] = values?.[index] ?? null;
  return laps;
}

function leadersStatuses(field: readonly CarRow[]): (string | null)[] {
  const led = field
    .flatMap(({ numbers, positions, statuses }) =>
      (numbers ?? []).flatMap((lap, index) =>
        positions?.[index] === 1 ? [{ lap, status: statuses?.[index] ?? null }] : [],
      ),
    )
    .sort((a, b) => a.lap - b.lap);
  return byLap(
    led.map(({ lap }) => lap),
    led.map(({ status }) => status),
  );
}

/** Joins equal neighbours, except across the end of one of the given laps. */
function spellsOf(laps: readonly (string | null)[], breaks: readonly number[] = []): Spell[] {
  const spells: { from: number; to: number; of: string | null }[] = [];
  for (const [index, of] of laps.entries()) {
    const open = spells.at(-1);
    if (open?.of === of && !breaks.includes(open.to)) open.to++;
    else spells.push({ from: index + 1, to: index + 1, of });
  }
  return spells;
}
