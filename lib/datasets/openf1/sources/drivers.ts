import type { SourceDefinition } from '../../../index.ts';
import { shareAWord } from '../vocabulary/names.ts';
import { car } from './car.ts';
import { ENTRANT } from './entrant.ts';

export const drivers: SourceDefinition = {
  verbatim: false,
  required: car.key,
  requiredAny: ['full_name', 'team_name', 'name_acronym', 'broadcast_name'],
  fields: ENTRANT.fields,
  columns: { ...car.columns, ...ENTRANT.columns, first_name: 'string', last_name: 'string' },
  derived: {
    ...ENTRANT.derived,
    // The API has given a car some of the names of a support race's driver with the same number.
    is_disputed: `last_name IS NOT NULL AND full_name IS NOT NULL
      AND NOT ${shareAWord('full_name', "concat_ws(' ', first_name, last_name)")}`,
    facts: 'CAST(full_name IS NOT NULL AS INTEGER) + CAST(team_name IS NOT NULL AS INTEGER)',
  },
  key: car.key,
  orderBy: ['facts'],
  link: 'session_key',
  invalid: car.invalid,
};
