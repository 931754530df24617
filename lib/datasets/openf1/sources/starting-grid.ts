import { integer } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { car } from './car.ts';

export const startingGrid: Source = {
  name: 'starting_grid',
  required: car.key,
  requiredAny: ['position'],
  distinctive: ['lap_duration'],
  fields: [...car.key, 'position'],
  columns: { ...car.columns, position: integer },
  key: car.key,
  link: 'session_key',
  invalid: { ...car.invalid, 'position below 1': 'position < 1' },
};
