const wordsOf = (text: string): string =>
  `trim(regexp_replace(lower(strip_accents(${text})), '[^\\pL\\d]+', ' ', 'g'))`;

/** "Formula 1 São Paulo Grand Prix 2024" is `sao_paulo`. */
export function slug(name: string): string {
  const core = `regexp_replace(${wordsOf(name)}, '\\b(formula (1|one)|f1|grand prix( of)?|gp|\\d{4})\\b', '', 'g')`;
  return `nullif(regexp_replace(trim(${core}), ' +', '_', 'g'), '')`;
}

/** The same whatever the order, the case and the accents of its words. */
export const nameKey = (name: string): string =>
  `nullif(upper(array_to_string(list_sort(string_split(${wordsOf(name)}, ' ')), '_')), '')`;

export const firstWord = (name: string): string => `nullif(upper(split_part(${wordsOf(name)}, ' ', 1)), '')`;

export const shareAWord = (name: string, other: string): string =>
  `list_has_any(string_split(${wordsOf(name)}, ' '), string_split(${wordsOf(other)}, ' '))`;

/** The part that the timing feed writes in capitals, else the last word with its particles. */
export function surname(name: string): string {
  const plain = `regexp_replace(strip_accents(${name}), '(?i),? (jr|sr)\\.?$', '')`;
  const capitals = `CASE WHEN ${name} <> upper(${name})
    THEN nullif(regexp_extract(${plain}, '(?:^| )(\\p{Lu}[\\p{Lu}''-]+(?: [\\p{Lu}''-]+)*)(?: |$)', 1), '') END`;
  // The first word is a given name, even one that is spelled like a particle.
  const last = `regexp_extract(regexp_replace(${plain}, '^\\S+ ', ''), '(?i)(?:^| )((?:(?:da|de|di|la|van|von|der) )*\\S+)$', 1)`;
  return `nullif(upper(regexp_replace(coalesce(${capitals}, ${last}), '[^\\pL\\d]', '', 'g')), '')`;
}
