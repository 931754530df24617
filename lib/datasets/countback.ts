/** Terms for an ORDER BY over groups of finishes: most first places, then most seconds, and so on. */
export const countback = (position: string, places: number): string =>
  Array.from(
    { length: places },
    (_, index) => `count(CASE WHEN ${position} = ${index + 1} THEN 1 END) DESC`,
  ).join(', ');
