import { type Cells, type Random, sampleCsv, seeded } from '../../../index.ts';
import { CIRCUITS, DRIVERS, TEAMS } from './names.ts';

// Eight invented seasons in the layout of the CSV dump. None of it happened.

const SEED = 1950;
const YEARS = [2016, 2017, 2018, 2019, 2020, 2021, 2022, 2023];
const POINTS = [25, 18, 15, 12, 10, 8, 6, 4, 2, 1];
const STATUSES = ['Finished', 'Engine', 'Gearbox', 'Collision'];
const LAPS = 50;

const README = `# An invented sample

These drivers, teams, circuits and results are made up, from a fixed seed, to show what Pitwall does.
`;

const ref = (name: string): string => name.toLowerCase().replaceAll(' ', '_');

const races = YEARS.flatMap((year) =>
  CIRCUITS.map(([place], index) => ({ id: year * 100 + index + 1, year, round: index + 1, place })),
);

/** Each team has its best years at another time, so that dominance changes hands. */
const form = (team: number, year: number): number => 30 * Math.cos((year - 2016) / 2 - team);

function resultsOf({ id, year }: (typeof races)[number], random: Random): Cells[] {
  const cars = DRIVERS.map((_, driver) => {
    const team = driver >> 1;
    const pace = form(team, year) - 6 * (driver % 2) + random(50);
    const status = random(10) === 0 ? 1 + random(STATUSES.length - 1) : 0;
    return { driver, team, pace, status, qualifying: pace + random(25), laps: status ? random(LAPS) : LAPS };
  });
  const grid = cars.toSorted((a, b) => b.qualifying - a.qualifying);
  return cars
    .toSorted((a, b) => b.laps - a.laps || b.pace - a.pace)
    .map((car, index) => {
      const position = car.status ? null : index + 1;
      const entry = [
        id * 100 + index,
        id,
        car.driver + 1,
        car.team + 1,
        car.driver + 2,
        grid.indexOf(car) + 1,
      ];
      const points = (position && POINTS[index]) ?? 0;
      return [...entry, position, position ?? 'R', index + 1, points, car.laps, car.status + 1];
    });
}

export async function sampleFiles(): Promise<Map<string, string>> {
  const random = seeded(SEED);
  const numbered = <T>(things: readonly T[], cells: (thing: T, index: number) => Cells): Cells[] =>
    things.map((thing, index) => [index + 1, ...cells(thing, index)]);
  const files = {
    'README.md': README,
    'circuits.csv': sampleCsv(
      'circuitId,circuitRef,name,location,country',
      numbered(CIRCUITS, ([place, kind]) => [ref(place), `${place} ${kind}`, place, 'Nowhere']),
    ),
    'constructors.csv': sampleCsv(
      'constructorId,constructorRef,name',
      numbered(TEAMS, (name) => [ref(name), name]),
    ),
    'drivers.csv': sampleCsv(
      'driverId,driverRef,number,forename,surname',
      numbered(DRIVERS, (name, index) => [ref(name), index + 2, ...name.split(' ')]),
    ),
    'status.csv': sampleCsv(
      'statusId,status',
      numbered(STATUSES, (status) => [status]),
    ),
    'races.csv': sampleCsv(
      'raceId,year,round,circuitId,name,date,time',
      races.map(({ id, year, round, place }) => {
        const date = `${year}-${String(round + 2).padStart(2, '0')}-15`;
        return [id, year, round, round, `${place} Grand Prix`, date, '13:00:00'];
      }),
    ),
    'results.csv': sampleCsv(
      'resultId,raceId,driverId,constructorId,number,grid,position,positionText,positionOrder,points,laps,statusId',
      races.flatMap((race) => resultsOf(race, random)),
    ),
  };
  return new Map(Object.entries(files));
}
