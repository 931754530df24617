/** The rows of a small season in the API's shape, for tests to damage. */
export interface Season {
  sessions: object[];
  drivers: Record<string, unknown>[];
  session_result: Record<string, number | boolean | null>[];
  laps: {
    session_key: number;
    driver_number: number;
    lap_number: number;
    date_start: string;
    lap_duration: number;
  }[];
}

const NAMES = [
  'Ada Ash',
  'Ben Beech',
  'Cai Cork',
  'Dee Date',
  'Eli Elm',
  'Fay Fir',
  'Gus Gum',
  'Hal Holly',
  'Ida Ivy',
  'Jo Jute',
];
const POINTS = [25, 18, 15, 12, 10, 8, 6, 4, 2, 1];

export const range = (length: number) => Array.from({ length }, (_, index) => index + 1);

/** Car 1 leads car 2, and so on, on every lap of every race. The session key of round 2 in 2031 is 203102. */
export function seasonOf(year: number, { rounds = 3, cars = 3, laps = 4, lastDay = '06-30' } = {}): Season {
  const season: Season = { sessions: [], drivers: [], session_result: [], laps: [] };
  for (const round of range(rounds)) {
    const session_key = 100 * year + round;
    const start = Date.parse(`${year}-${lastDay}T12:00Z`) - (rounds - round) * 7 * 86_400_000;
    const at = (seconds: number) => new Date(start + 1000 * seconds).toISOString();
    season.sessions.push({
      session_key,
      meeting_key: session_key,
      session_name: 'Race',
      location: `Town ${round}`,
      date_start: at(0),
    });
    for (const driver_number of range(cars)) {
      const car = { session_key, driver_number };
      const [first_name, last_name] = NAMES[driver_number - 1].split(' ');
      const name_acronym = last_name.slice(0, 3).toUpperCase();
      const full_name = `${first_name} ${last_name.toUpperCase()}`;
      const lap_duration = 90 + driver_number;
      const team_name = driver_number % 2 ? 'Haas' : 'Alpine';
      season.drivers.push({ ...car, full_name, first_name, last_name, name_acronym, team_name });
      season.session_result.push({
        ...car,
        position: driver_number,
        points: POINTS[driver_number - 1],
        number_of_laps: laps,
        dnf: false,
        duration: 3600 + laps * lap_duration,
      });
      for (const lap_number of range(laps)) {
        season.laps.push({
          ...car,
          lap_number,
          lap_duration,
          date_start: at((lap_number - 1) * lap_duration),
        });
      }
    }
  }
  return season;
}

export const filesOf = (folder: string, season: Season) =>
  Object.fromEntries(
    Object.entries(season).map(([source, rows]) => [`${folder}/${source}.json`, JSON.stringify(rows)]),
  );

export function remove<Row>(rows: Row[], unwanted: (row: Row) => boolean) {
  rows.splice(0, rows.length, ...rows.filter((row) => !unwanted(row)));
}

/** Whether a row has these values. */
export const having = (values: object) => (row: object) =>
  Object.entries(values).every(([name, value]) => row[name] === value);
