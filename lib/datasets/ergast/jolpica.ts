import { type Unpack, UnreadableFile } from '../../index.ts';
import { UNNUMBERED } from './sources/identity.ts';

// Turns a reply of the Jolpica API into rows in the layout of the CSV dump.

/** Part of a reply. Values pass through untouched, and are parsed like those of any other file. */
type Part = Readonly<Record<string, unknown>>;

const isPart = (value: unknown): value is Part => typeof value === 'object' && value !== null;
const part = (value: unknown): Part => (isPart(value) ? value : {});
const parts = (value: unknown): Part[] => [value].flat().filter(isPart);

const circuitRow = (circuit: Part): object => {
  const { locality, country, lat, long } = part(circuit.Location);
  const names = { circuit_ref: circuit.circuitId, name: circuit.circuitName };
  return { circuit_id: UNNUMBERED, ...names, location: locality, country, lat, lng: long };
};

const driverRow = (driver: Part): object => ({
  driver_id: UNNUMBERED,
  driver_ref: driver.driverId,
  number: driver.permanentNumber,
  code: driver.code,
  forename: driver.givenName,
  surname: driver.familyName,
  dob: driver.dateOfBirth,
  nationality: driver.nationality,
});

const constructorRow = ({ constructorId, name, nationality }: Part): object => ({
  constructor_id: UNNUMBERED,
  constructor_ref: constructorId,
  name,
  nationality,
});

const raceOf = (race: Part): object => ({
  race_id: UNNUMBERED,
  year: race.season,
  round: race.round,
  race_name: race.raceName,
  circuit_ref: part(race.Circuit).circuitId,
});

const raceRow = (race: Part, isCalendar: boolean): object => ({
  ...raceOf(race),
  is_mention: !isCalendar,
  sprint_date: part(race.Sprint).date,
  circuit_name: part(race.Circuit).circuitName,
  date: race.date,
  time: race.time,
});

const driverOf = (ref: unknown): object => ({ driver_id: UNNUMBERED, driver_ref: ref });

const entryOf = (entry: Part): object => ({
  ...driverOf(part(entry.Driver).driverId),
  constructor_id: UNNUMBERED,
  constructor_ref: part(entry.Constructor).constructorId,
  number: entry.number,
  position: entry.position,
});

const resultRow = (result: Part): object => {
  const { positionText, points, grid, laps, status } = result;
  const fastest = part(result.FastestLap);
  return {
    ...entryOf(result),
    ...{ position_text: positionText, position_order: result.position, points, grid, laps, status },
    time: part(result.Time).time,
    milliseconds: part(result.Time).millis,
    fastest_lap: fastest.lap,
    rank: fastest.rank,
    fastest_lap_time: part(fastest.Time).time,
    fastest_lap_speed: part(fastest.AverageSpeed).speed,
  };
};

const qualifyingRow = (entry: Part): object => ({
  ...entryOf(entry),
  q1: entry.Q1,
  q2: entry.Q2,
  q3: entry.Q3,
});

const pitStopRow = ({ driverId, stop, lap, time, duration }: Part): object => ({
  ...driverOf(driverId),
  ...{ stop, lap, time, duration },
});

const lapRows = ({ number, Timings }: Part): object[] =>
  parts(Timings).map(({ driverId, position, time }) => ({
    ...driverOf(driverId),
    lap: number,
    position,
    time,
  }));

const standingRows = (list: Part): object[] =>
  parts(list.DriverStandings ?? list.ConstructorStandings).map(({ Driver, Constructor, points, wins }) => ({
    ...raceOf(list),
    driver_ref: part(Driver).driverId,
    constructor_ref: part(Constructor).constructorId,
    ...{ points, wins },
  }));

/** How many rows there are on all the pages of a reply, if this is only one of them. */
function totalRows({ total, url, RaceTable }: Part, kind: string, onPage: number): object[] {
  const { season = /\/(\d{4})\b/.exec(String(url))?.[1], round } = part(RaceTable);
  return season && onPage > 0 && Number(total) > onPage ? [{ race_year: season, round, kind, total }] : [];
}

const distinct = (rows: readonly object[]): object[] => [
  ...new Map(rows.map((row) => [JSON.stringify(row), row])).values(),
];

function rowsOf(reply: Part): Record<string, object[]> {
  const races = parts(part(reply.RaceTable).Races);
  const inRaces = (key: string): Part[] => races.flatMap((race) => parts(race[key]));
  const facts = (key: string, rows: (fact: Part) => object | object[]): object[] =>
    races.flatMap((race) =>
      parts(race[key])
        .flatMap(rows)
        .map((row) => ({ ...raceOf(race), ...row })),
    );
  const entries = ['Results', 'SprintResults', 'QualifyingResults'].flatMap(inRaces);
  /** Those listed in a table of their own, and those that entries name. */
  const named = (kind: string): Part[] => [
    ...parts(part(reply[`${kind}Table`])[`${kind}s`]),
    ...entries.flatMap((entry) => parts(entry[kind])),
  ];
  const statuses = [...parts(part(reply.StatusTable).Status), ...entries].filter(({ status }) => status);
  const ofRaces = {
    results: facts('Results', resultRow),
    sprint_results: facts('SprintResults', resultRow),
    qualifying: facts('QualifyingResults', qualifyingRow),
    pit_stops: facts('PitStops', pitStopRow),
    lap_times: facts('Laps', lapRows),
  };
  const [kind, listed] = Object.entries(ofRaces).find(([, rows]) => rows.length > 0) ?? ['races', races];
  // The table repeats what the request was narrowed to: a round, a circuit, a driver.
  const isCalendar =
    kind === 'races' && Object.keys(part(reply.RaceTable)).every((key) => ['season', 'Races'].includes(key));
  return {
    circuits: distinct([...named('Circuit'), ...inRaces('Circuit')].map(circuitRow)),
    drivers: distinct(named('Driver').map(driverRow)),
    constructors: distinct(named('Constructor').map(constructorRow)),
    status: distinct(statuses.map(({ status }) => ({ status_id: UNNUMBERED, status }))),
    races: races.map((race) => raceRow(race, isCalendar)),
    ...ofRaces,
    standings: parts(part(reply.StandingsTable).StandingsLists).flatMap(standingRows),
    reply_totals: totalRows(reply, kind, listed.length),
  };
}

/** Reads one reply, or several saved as a JSON array or as JSON Lines. */
export const unpackJolpica: Unpack = (bytes) => {
  if (!/^[\s[]*\{\s*"MRData"/.test(bytes.toString('utf8', 0, 200))) return undefined;
  const pages = pagesIn(bytes.toString()).map((page) => rowsOf(part(page.MRData)));
  const sources = Object.keys(pages[0] ?? {});
  return Object.fromEntries(sources.map((source) => [source, pages.flatMap((page) => page[source] ?? [])]));
};

function pagesIn(text: string): Part[] {
  try {
    return text.split(/(?<=\})\s*\n(?=\{\s*"MRData")/).flatMap((page) => parts(JSON.parse(page)));
  } catch (error) {
    throw new UnreadableFile(
      `It is a Jolpica reply that is not valid JSON (${(error as SyntaxError).message}). Fetch it again.`,
    );
  }
}
