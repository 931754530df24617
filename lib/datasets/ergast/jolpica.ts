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

const raceRow = (race: Part): object => ({
  ...raceOf(race),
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
  return {
    circuits: distinct([...named('Circuit'), ...inRaces('Circuit')].map(circuitRow)),
    drivers: distinct(named('Driver').map(driverRow)),
    constructors: distinct(named('Constructor').map(constructorRow)),
    status: distinct(statuses.map(({ status }) => ({ status_id: UNNUMBERED, status }))),
    races: races.map(raceRow),
    results: facts('Results', resultRow),
    sprint_results: facts('SprintResults', resultRow),
    qualifying: facts('QualifyingResults', qualifyingRow),
    pit_stops: facts('PitStops', pitStopRow),
    lap_times: facts('Laps', lapRows),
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
