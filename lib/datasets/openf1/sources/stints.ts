import type { SourceDefinition } from '../../../index.ts';
import { compound } from '../vocabulary/tyres.ts';
import { car } from './car.ts';

const key = [...car.key, 'stint_number'];

export const stints: SourceDefinition = {
  verbatim: false,
  required: key,
  requiredAny: ['compound'],
  fields: [...key, 'lap_start', 'lap_end', 'compound'],
  columns: { ...car.columns, stint_number: 'int', lap_start: 'int', lap_end: 'int', compound: 'string' },
  derived: { compound: compound('compound') },
  key,
  link: 'session_key',
  invalid: car.invalid,
};
