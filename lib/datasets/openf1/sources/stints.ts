import { integer, text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { compound } from '../vocabulary/tyres.ts';
import { car } from './car.ts';

const key = [...car.key, 'stint_number'];

export const stints: Source = {
  name: 'stints',
  required: key,
  requiredAny: ['compound'],
  fields: [...key, 'lap_start', 'lap_end', 'compound'],
  columns: { ...car.columns, stint_number: integer, lap_start: integer, lap_end: integer, compound: text },
  derived: { compound: compound('compound') },
  key,
  link: 'session_key',
  invalid: car.invalid,
};
