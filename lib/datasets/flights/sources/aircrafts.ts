import { integer, text, verbatim } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';

/** MCDONNELL DOUGLAS is McDonnell Douglas. */
const titleCase = (name: string): string => `array_to_string(list_transform(
  regexp_extract_all(lower(${name}), 'mc|\\pL+|\\PL+'), lambda part: upper(part[1]) || part[2:]), '')`;

export const aircrafts: Source = {
  name: 'aircrafts',
  aliases: ['aircraft', 'planes', 'plane_data'],
  required: [],
  requiredAny: ['manufacturer'],
  fields: ['tail_number', 'tail_num', 'manufacturer', 'model', 'aircraft_type', 'engine_type', 'year'],
  columns: {
    tail_number: [text, 'upper(coalesce(tail_number, tail_num))'],
    manufacturer: [text, 'upper(manufacturer)'],
    variant: [text, 'upper(model)'],
    aircraft_type: text,
    engine_type: verbatim,
    year_built: [integer, 'year'],
  },
  derived: { maker: titleCase('manufacturer') },
  key: ['tail_number'],
  invalid: { 'tail number is missing': 'tail_number IS NULL' },
};
