import { date, int, long, string } from '../../index.ts';

/** Columns that mean the same in every table that has them. */
export const year = int('The season.');
export const grand_prix_name = string('The weekend as a slug, such as sao_paulo.');
export const round_number = int(
  "The weekend's place in the season, by date, among the meetings and sessions in the lake.",
);
export const race_date = date("The day of the Grand Prix's start, in UTC.");
export const session_key = long('The session.');
export const session_type = string('Qualifying, Race, Sprint or Sprint Qualifying.');
export const driver_number = int('The car number. Numbers are reused: a person is a driver_id.');
export const driver_id = string(
  'The person within a season: their three-letter acronym, else derived from their name.',
);

export const CAR_IN_SESSION = { year, grand_prix_name, session_key, driver_number };

/** The condition for joining two relations that each have a row for a car in a session. */
export const sameCar = (one: string, other: string): string =>
  `${one}.session_key = ${other}.session_key AND ${one}.driver_number = ${other}.driver_number`;
