import { sampleCsv, seeded } from '../../index.ts';

const SEED = 88;
const LAPS = 20;

const DRIVERS = [
  [3, 'Ines Valdera', 'Comet Racing'],
  [8, 'Tomo Harrowgate', 'Comet Racing'],
  [15, 'Odile Brandvik', 'Halcyon'],
  [26, 'Rafe Okonedo', 'Halcyon'],
];

/** Invented laps, in which each driver is about half a second behind the one before. */
export async function sampleFiles(): Promise<Map<string, string>> {
  const random = seeded(SEED);
  const laps = DRIVERS.flatMap((driver, place) =>
    Array.from({ length: LAPS }, () => [...driver, (87_000 + 550 * place + random(1900)) / 1000]),
  );
  return new Map([['laps.csv', sampleCsv('driver_id,driver_name,team_name,lap_time', laps)]]);
}
