import { firstMatch, literals } from '../../../index.ts';

/**
 * Each team, with the words that give it away. The first match wins, so a team comes before any
 * whose name it may carry as its owner, sponsor or engine.
 */
const TEAMS: readonly (readonly [name: string, pattern: string])[] = [
  ['AlphaTauri', 'alpha ?tauri'],
  ['Racing Bulls', 'racing bulls'],
  ['RB', 'rb$|rb [a-z]\\w*|vcarb ?\\d*'],
  ['Aston Martin', 'aston martin'],
  ['Red Bull', 'red ?bull|rb ?\\d+b?'],
  ['Alfa Romeo', 'alfa romeo'],
  ['Audi', 'audi'],
  ['Kick Sauber', 'kick|stake'],
  ['Cadillac', 'cadillac'],
  ['Haas', 'haas'],
  ['Williams', 'williams'],
  ['Alpine', 'alpine'],
  ['McLaren', 'mclaren'],
];

/** These also supply engines, so they name a team only when no other name comes first. */
const WORKS_TEAMS: readonly (readonly [name: string, pattern: string])[] = [
  ['Ferrari', '(scuderia )?ferrari'],
  ['Mercedes', '(petronas )?mercedes'],
];

/** Where a team's name stood before another's as its sponsor. */
const AS_SPONSORS = 'aston martin (red bull)|red bull (toro rosso)';

export const TEAM_NAMES: readonly string[] = [...TEAMS, ...WORKS_TEAMS].map(([name]) => name);

/** The team without sponsors and engine. An unknown one stays as written. */
export function teamName(written: string): string {
  const plain = `trim(regexp_replace(lower(${written}), '[^a-z0-9]+', ' ', 'g'))`;
  const words = `regexp_replace(${plain}, '${AS_SPONSORS}', '\\1\\2')`;
  const known = firstMatch([
    ...TEAMS.map(([name, pattern]) => [name, `regexp_matches(words, '\\b(${pattern})\\b')`] as const),
    ...WORKS_TEAMS.map(([name, pattern]) => [name, `regexp_matches(words, '^(${pattern})\\b')`] as const),
  ]);
  return `CASE WHEN ${written} NOT IN (${literals(TEAM_NAMES)})
    THEN coalesce(list_transform([${words}], lambda words: ${known})[1], ${written}) ELSE ${written} END`;
}
