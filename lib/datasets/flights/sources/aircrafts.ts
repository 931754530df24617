import type { SourceDefinition } from '../../../index.ts';

/** MCDONNELL DOUGLAS is McDonnell Douglas. */
const titleCase = (name: string): string => `array_to_string(list_transform(
  regexp_extract_all(lower(${name}), 'mc|\\pL+|\\PL+'), lambda part: upper(part[1]) || part[2:]), '')`;

export const aircrafts: SourceDefinition = {
  verbatim: false,
  aliases: ['aircraft', 'planes', 'plane_data'],
  required: [],
  requiredAny: ['manufacturer'],
  fields: ['tail_number', 'tail_num', 'manufacturer', 'model', 'aircraft_type', 'engine_type', 'year'],
  columns: {
    tail_number: { type: 'string', text: 'upper(coalesce(tail_number, tail_num))' },
    manufacturer: { type: 'string', text: 'upper(manufacturer)' },
    variant: { type: 'string', text: 'upper(model)' },
    aircraft_type: 'string',
    engine_type: { type: 'string', verbatim: true },
    year_built: { type: 'int', text: 'year' },
  },
  derived: { maker: titleCase('manufacturer') },
  key: ['tail_number'],
  invalid: { 'tail number is missing': 'tail_number IS NULL' },
};
