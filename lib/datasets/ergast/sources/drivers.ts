import type { SourceDefinition } from '../../../index.ts';
import { ownId, toLookUp } from './identity.ts';

// In JSON, `name` is an object with a forename and a surname.
const namePart = (part: string): string =>
  `coalesce(${part}, CASE WHEN json_valid(name) THEN nullif(name ->> '${part}', '\\N') END)`;

const fullName = `coalesce(
  nullif(concat_ws(' ', ${namePart('forename')}, ${namePart('surname')}), ''),
  CASE WHEN name NOT LIKE '{%' THEN name END)`;

export const drivers: SourceDefinition = {
  verbatim: false,
  required: ['driver_id'],
  requiredAny: ['driver_ref'],
  fields: ['name', 'forename', 'surname'],
  columns: {
    driver_id: 'long',
    driver_ref: 'string',
    number: 'int',
    code: 'string',
    name: { type: 'string', text: fullName },
    dob: { type: 'date', precision: 'milliseconds' },
    nationality: 'string',
  },
  derived: { ...toLookUp('driver_id'), is_filled: 'name IS NOT NULL' },
  key: ['driver_id'],
  orderBy: ['is_filled'],
  referencedBy: ['driver_id', 'driver_ref'],
  lookups: [ownId('driver_id', 'driver_ref')],
};
