import type { SourceDefinition } from '../../../index.ts';
import { nameKey, surname } from '../vocabulary/names.ts';
import { teamName } from '../vocabulary/teams.ts';
import { car } from './car.ts';

export const drivers: SourceDefinition = {
  verbatim: false,
  required: car.key,
  requiredAny: ['full_name', 'team_name', 'name_acronym', 'broadcast_name'],
  fields: [
    ...car.key,
    ...['full_name', 'first_name', 'last_name', 'broadcast_name', 'name_acronym'],
    ...['team_name', 'team_colour', 'nationality', 'country_code'],
  ],
  columns: {
    ...car.columns,
    full_name: {
      type: 'string',
      text: "coalesce(full_name, first_name || ' ' || last_name, broadcast_name)",
    },
    broadcast_name: 'string',
    name_acronym: { type: 'string', text: 'upper(name_acronym)' },
    team_name: 'string',
    team_colour: { type: 'string', text: "upper(ltrim(team_colour, '#'))" },
    nationality: { type: 'string', text: 'coalesce(nationality, country_code)' },
  },
  derived: {
    team_name: teamName('team_name'),
    name_key: nameKey('full_name'),
    surname: surname('full_name'),
  },
  key: car.key,
  link: 'session_key',
  invalid: car.invalid,
};
