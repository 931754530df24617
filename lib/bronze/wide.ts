/**
 * DuckDB gives each part of an expression 32 KiB in each thread, and reading a column takes dozens.
 * Beyond this many columns, those that are treated alike share one expression, as the items of a list.
 */
export const MAX_COLUMNS_APART = 100;

export interface Cell {
  readonly sql: string;
  readonly isMapped?: boolean;
}

/** A SELECT of the cells, as `_0`, `_1` and so on, with `map` applied to those that ask for it. */
export function selectMapped(cells: readonly Cell[], map: (cell: string) => string, from: string): string {
  const mapped = cells.filter(({ isMapped }) => isMapped);
  if (mapped.length <= MAX_COLUMNS_APART) {
    return `SELECT ${cells.map(({ sql, isMapped }, at) => `${isMapped ? map(sql) : sql} AS _${at}`).join(', ')} FROM ${from}`;
  }
  const list = `list_transform([${mapped.map(({ sql }) => sql).join(', ')}], lambda _cell: ${map('_cell')}) AS _mapped`;
  const others = cells.flatMap(({ sql, isMapped }, at) => (isMapped ? [] : [`${sql} AS _${at}`]));
  let place = 0;
  const outputs = cells.map(({ isMapped }, at) => (isMapped ? `_mapped[${++place}] AS _${at}` : `_${at}`));
  return `SELECT ${outputs.join(', ')} FROM (SELECT ${[...others, list].join(', ')} FROM ${from})`;
}
