import type { SourceDefinition } from '../../../index.ts';
import { compound } from '../vocabulary/tyres.ts';
import { car } from './car.ts';

const key = [...car.key, 'stint_number'];

export const stints: SourceDefinition = {
  verbatim: false,
  required: key,
  requiredAny: ['compound'],
  columns: { ...car.columns, stint_number: 'int', lap_start: 'int', lap_end: 'int', compound: 'string' },
  derived: { compound: compound('compound'), is_filled: 'compound IS NOT NULL' },
  key,
  orderBy: ['is_filled'],
  link: 'session_key',
  invalid: car.invalid,
};
