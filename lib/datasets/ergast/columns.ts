import { date, int, long, string } from '../../index.ts';

/** Columns that mean the same in every table that has them. */
export const race_year = int('The season.');
export const race_id = long("The race: Ergast's number, else 100 times the year plus the round.");
export const driver_id = long("The driver: Ergast's number, else one derived from driver_ref.");
export const constructor_id = long(
  "The constructor: Ergast's number, else one derived from constructor_ref.",
);
export const circuit_id = long("The circuit: Ergast's number, else one derived from circuit_ref.");
export const status_id = long("How a race ended: Ergast's number, else one derived from the status.");
export const driver_name = string("NULL until the driver is in the lake's drivers.");
export const team = string("The constructor's name. NULL until it is in the lake's constructors.");
export const file_date = date("The yyyy-mm-dd folder of the row's file, if it is in one.");

export const DRIVER_IN_RACE = { race_year, race_id, driver_id };

/** Where a silver row came from. */
export const ORIGIN = {
  columns: { data_source: string('The data_source setting.'), file_date },
  sql: ':data_source AS data_source, _file_date AS file_date',
};
