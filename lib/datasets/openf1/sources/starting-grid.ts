import type { SourceDefinition } from '../../../index.ts';
import { car } from './car.ts';

export const startingGrid: SourceDefinition = {
  verbatim: false,
  required: car.key,
  requiredAny: ['position'],
  distinctive: ['lap_duration'],
  fields: [...car.key, 'position'],
  columns: { ...car.columns, position: 'int' },
  key: car.key,
  link: 'session_key',
  invalid: { ...car.invalid, 'position below 1': 'position < 1' },
};
