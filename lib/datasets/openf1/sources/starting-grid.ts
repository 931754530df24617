import type { SourceDefinition } from '../../../index.ts';
import { car } from './car.ts';

export const startingGrid: SourceDefinition = {
  verbatim: false,
  required: car.key,
  requiredAny: ['position'],
  distinctive: ['lap_duration'],
  columns: { ...car.columns, position: 'int' },
  derived: { is_filled: 'position IS NOT NULL' },
  key: car.key,
  orderBy: ['is_filled'],
  link: 'session_key',
  invalid: { ...car.invalid, 'position below 1': 'position < 1' },
};
