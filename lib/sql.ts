export type SqlValue = string | number | boolean | null;

/** The only way that a value enters SQL, so users' text stays text. */
export function literal(value: SqlValue): string {
  if (typeof value !== 'string') return value === null ? 'NULL' : String(value);
  const quoted = `'${value.replaceAll("'", "''")}'`;
  // A NUL would end the statement on its way through a C string.
  return value.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

export function literals(values: readonly SqlValue[]): string {
  return values.map(literal).join(', ');
}

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function identifiers(names: readonly string[]): string {
  return names.map(identifier).join(', ');
}

/** A CASE that gives the label of the first condition that holds, else NULL. */
export function firstMatch(cases: readonly (readonly [label: string, condition: string])[]): string {
  const branches = cases.map(([label, condition]) => `WHEN ${condition} THEN ${literal(label)}`);
  return branches.length > 0 ? `CASE ${branches.join(' ')} END` : 'CAST(NULL AS VARCHAR)';
}

/** The names and keywords in some SQL, in lower case. */
export const wordsOf = (sql: string): Set<string> => new Set(sql.toLowerCase().match(/\w+/g));

/** The rows of all the SELECTs. They are joined in halves, since DuckDB refuses a chain of a thousand. */
export function unionOf(selects: readonly string[]): string {
  if (selects.length === 1) return selects.join();
  const half = selects.length >> 1;
  return `(${unionOf(selects.slice(0, half))}) UNION ALL (${unionOf(selects.slice(half))})`;
}
