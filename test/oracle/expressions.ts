import type { Random } from './random.ts';

/** A `double` is never added up, and `folded` text, which ignores case, is never chosen from among equals. */
export type Type = 'int' | 'decimal' | 'double' | 'text' | 'folded' | 'date' | 'boolean';

export interface Column {
  readonly name: string;
  readonly type: Type;
  /** How the SELECT at hand refers to it. */
  readonly sql?: string;
  /** Whether an outer join or the like may have left the batch column NULL. */
  readonly mayBeNull?: boolean;
}

/** The batch column. Whatever has this name holds its row's batch, or NULL. */
export const BATCH = 'month';

export const ofType = (columns: readonly Column[], ...types: Type[]) =>
  columns.filter(({ type }) => types.includes(type));

export const plain = (columns: readonly Column[]) => columns.filter(({ type }) => type !== 'folded');

export const listOf = (columns: readonly Column[]) => columns.map(({ sql }) => sql).join(', ');

export function constant({ int, pick }: Random, type: Type) {
  if (type === 'int') return `${int(0, 9)}`;
  if (type === 'decimal') return `${int(0, 9)}.50`;
  if (type === 'double') return `CAST(${int(0, 9)} AS DOUBLE)`;
  if (type === 'date') return `DATE '2024-0${int(1, 3)}-01'`;
  return pick(type === 'boolean' ? ['true', 'false'] : ["'ada'", "'Bo'", "'e'", "'O''Neil'"]);
}

/** An expression over the columns, with its type. */
export function expression(random: Random, columns: readonly Column[]): Omit<Column, 'name'> {
  const { int, pick, chance } = random;
  // What an earlier SELECT computed comes last, and has the rarer types, such as that of a sum.
  const { sql, type } = chance(0.4) ? plain(columns).at(-1) : pick(plain(columns));
  const other = pick(ofType(columns, type)).sql;
  const forms: Partial<Record<Type, [string, Type?][]>> = {
    int: [
      [`(${sql} + ${other})`],
      [`(${sql} % ${int(2, 5)})`],
      [`(${sql} // ${int(2, 7)})`],
      [`(${sql} + 1)`],
      [`(${sql} || ' units')`, 'text'],
      [`(${sql} / 4)`, 'double'],
    ],
    decimal: [[`(${sql} * 2)`], [`(${sql} - ${other})`], [`CAST(floor(${sql}) AS INTEGER)`, 'int']],
    text: [
      [`upper(${sql})`],
      [`lower(${sql})`],
      [`left(${sql}, 1)`],
      [`(${sql} || ${other})`],
      [`length(${sql})`, 'int'],
    ],
    date: [[`(${sql} + 31)`], [`month(${sql})`, 'int'], [`CAST(date_trunc('year', ${sql}) AS DATE)`]],
  };
  const [made, madeType = type] = pick<[string, Type?]>([
    ...(forms[type] ?? []),
    [`coalesce(${sql}, ${constant(random, type)})`],
    [`nullif(${sql}, ${constant(random, type)})`],
    [`CASE WHEN ${condition(random, columns)} THEN ${sql} END`],
    [`(${condition(random, columns)})`, 'boolean'],
    [`CAST(${sql} AS VARCHAR)`, 'text'],
  ]);
  return { sql: made, type: madeType };
}

/** A condition that most often holds of a fair share of the rows. */
export function condition(random: Random, columns: readonly Column[]): string {
  const { int, pick, chance } = random;
  if (chance(0.12))
    return `(${condition(random, columns)} ${pick(['AND', 'OR', 'OR NOT'])} ${condition(random, columns)})`;
  const { sql, type } = pick(columns);
  const value = constant(random, type);
  return pick([
    `${sql} ${pick(['>', '>=', '<>', '<='])} ${value}`,
    `${sql} IS DISTINCT FROM ${value}`,
    `${sql} IS NOT NULL`,
    ...(type === 'int'
      ? [`${sql} % ${int(2, 4)} <> 1`, `${sql} NOT IN (1, 4, ${value})`, `${sql} BETWEEN 2 AND 25`]
      : []),
    ...(type === 'text' ? [`${sql} COLLATE NOCASE <> ${value}`, `${sql} ILIKE '%a%'`] : []),
  ]);
}

/** An aggregate whose value does not depend on the order of the rows. A window can take the plainer ones. */
export function aggregate(
  random: Random,
  columns: readonly Column[],
  isWindow = false,
): Omit<Column, 'name'> {
  const { pick, chance } = random;
  const numbers = ofType(columns, 'int', 'decimal');
  const { sql, type } = pick(numbers.length > 0 && chance(0.6) ? numbers : plain(columns));
  const forms: [string, Type?][] = [
    ['count(*)', 'int'],
    [`count(${sql})`, 'int'],
    [`min(${sql})`],
    [`max(${sql})`],
  ];
  if (type === 'int' || type === 'decimal') forms.push([`sum(${sql})`], [`sum(${sql})`], [`sum(${sql})`]);
  if (type === 'boolean') forms.push([`bool_or(${sql})`]);
  if (!isWindow) {
    forms.push([`count(DISTINCT ${sql})`, 'int']);
    if (type === 'int') forms.push([`sum(DISTINCT ${sql})`], [`avg(${sql})`, 'double']);
    if (type === 'text') forms.push([`string_agg(DISTINCT ${sql}, '+' ORDER BY ${sql})`]);
  }
  const [made, madeType = type] = pick(forms);
  return {
    sql: chance(0.15) ? `${made} FILTER (WHERE ${condition(random, columns)})` : made,
    type: madeType,
  };
}
