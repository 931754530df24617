// Idioms that DuckDB and Trino both run, for what each has only its own function for.

export const millisBetween = (from: string, to: string): string => `date_diff('millisecond', ${from}, ${to})`;

export const epochMillis = (time: string): string => millisBetween("TIMESTAMP '1970-01-01 00:00:00'", time);

export const secondsOf = (millis: string): string => `CAST(${millis} AS DOUBLE) / 1000`;

/** Counts the rows for which a condition holds. NULL if it is unknown for them all. */
export const countKnown = (condition: string): string =>
  `sum(CASE WHEN ${condition} THEN 1 WHEN NOT (${condition}) THEN 0 END)`;

/** A SELECT of the exact `median` of a value in each group. Trino's own percentiles are approximate. */
export function medians(value: string, from: string, groups: string, where = 'true'): string {
  return `
    SELECT ${groups}, avg(CAST(amount AS DOUBLE)) AS median
    FROM (
      SELECT ${groups}, ${value} AS amount,
        row_number() OVER (PARTITION BY ${groups} ORDER BY ${value}) AS place,
        count(*) OVER (PARTITION BY ${groups}) AS places
      FROM ${from}
      WHERE ${value} IS NOT NULL AND ${where}
    ) AS ordered
    WHERE 2 * place BETWEEN places AND places + 2
    GROUP BY ${groups}`;
}

/** Terms for an ORDER BY over groups of finishes: most first places, then most seconds, and so on. */
export const countback = (position: string, places: number): string =>
  Array.from(
    { length: places },
    (_, index) => `count(CASE WHEN ${position} = ${index + 1} THEN 1 END) DESC`,
  ).join(', ');

/** An aggregate: the distinct values in a group, in order, as one text. */
export const listed = (value: string): string =>
  `array_join(array_sort(array_distinct(array_agg(${value}))), ' ')`;
