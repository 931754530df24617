import { int, string } from '../../index.ts';

/** Columns that mean the same in every table that has them. */
export const year = int('The year of the flight date.');
export const carrier_code = string("The airline's code, in capitals. NA is a real one.");
export const airline = string("The airline's name, else its code.");
export const tail_number = string("The aircraft's registration, in capitals.");
export const manufacturer = string('As registered, in capitals.');
export const model = string("As registered, but a Cessna's is its three digits: a T210N is a 210.");
