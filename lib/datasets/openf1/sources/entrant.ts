import type { SourceDefinition } from '../../../index.ts';
import { firstWord, nameKey, surname } from '../vocabulary/names.ts';
import { teamName } from '../vocabulary/teams.ts';

/** Who drove a car and for which team, as a list of drivers gives it, and as FastF1's results do. */
export const ENTRANT = {
  fields: [
    ...['full_name', 'first_name', 'last_name', 'name_acronym', 'abbreviation'],
    ...['team_colour', 'team_color', 'nationality', 'country_code'],
  ],
  columns: {
    full_name: {
      type: 'string',
      text: "coalesce(full_name, first_name || ' ' || last_name, broadcast_name)",
    },
    broadcast_name: 'string',
    name_acronym: { type: 'string', text: 'upper(coalesce(name_acronym, abbreviation))' },
    team_name: 'string',
    team_colour: { type: 'string', text: "upper(ltrim(coalesce(team_colour, team_color), '#'))" },
    nationality: { type: 'string', text: 'coalesce(nationality, country_code)' },
  },
  derived: {
    team_name: teamName('team_name'),
    name_key: nameKey('full_name'),
    surname: surname('full_name'),
    first_word: firstWord('full_name'),
  },
} satisfies Partial<SourceDefinition>;
