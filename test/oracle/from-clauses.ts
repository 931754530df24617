import { aggregate, BATCH, type Column, condition, listOf, ofType, plain } from './expressions.ts';
import type { Random } from './random.ts';

/** A source, a table, a step or a CTE. */
export interface Relation {
  readonly name: string;
  readonly columns: readonly Column[];
  /** Whether it also has `_path`, `_row` and `_file_date`. */
  readonly isTraced?: boolean;
}

export interface Query extends Omit<Relation, 'name'> {
  readonly sql: string;
}

/** What a SELECT is drawn from. */
export interface Context {
  readonly random: Random;
  /** What it may read first, and what it may read besides. */
  readonly mains: readonly Relation[];
  readonly sides: readonly Relation[];
  /** Whether it must pass on the batch column, and how likely it is to group, join and partition by it. */
  readonly keepsBatch: boolean;
  readonly byBatch: number;
  /** How many more levels of subquery it may have. */
  readonly depth: number;
  /** The project's weights of the kinds of join. */
  readonly joins: Record<string, number>;
  readonly fresh: (prefix: string) => string;
  readonly subquery: (context: Context) => Query;
}

/** A FROM clause and its columns, under names that differ. */
export interface Scope {
  readonly from: string;
  readonly columns: readonly Column[];
  /** A star that can be selected from it, and what that brings. */
  readonly star: { readonly sql: string; readonly columns: readonly Column[] };
}

export const batchOf = ({ columns }: Pick<Scope, 'columns'>) => columns.find(({ name }) => name === BATCH);

/** The batch column, if this is to be a grouping, a join or a window that keeps batches apart. */
export const perBatch = ({ random, byBatch }: Context, scope: Scope) =>
  batchOf(scope) && random.chance(byBatch) ? [batchOf(scope)] : [];

export function aliased(
  { fresh }: Context,
  from: string,
  columns: readonly Column[],
): Scope & { alias: string } {
  const alias = fresh('r');
  const qualified = columns.map((column) => ({ ...column, sql: `${alias}.${column.name}` }));
  return { from: `${from} AS ${alias}`, alias, columns: qualified, star: { sql: '*', columns: qualified } };
}

/** A relation by name, or a subquery. */
export function input(context: Context) {
  const { random, mains, depth, subquery } = context;
  if (depth > 0 && random.chance(0.25)) {
    const { sql, columns } = subquery({ ...context, depth: depth - 1 });
    return aliased(context, `(${sql})`, columns);
  }
  const { name, columns } = random.pick(mains);
  return aliased(context, name, columns);
}

export const sideInput = (context: Context) =>
  input({ ...context, mains: context.sides, keepsBatch: context.byBatch === 1 });

const isComparable = (a: Column, b: Column) =>
  a.type === b.type || [a.type, b.type].sort().join() === 'folded,text';

/** Two columns to compare: by preference an id on both sides. */
export function matching({ random }: Context, left: Scope, right: Scope): [Column, Column] {
  const pairs = left.columns.flatMap((a) =>
    right.columns.filter((b) => isComparable(a, b)).map((b) => [a, b]),
  );
  const ids = pairs.filter(([a, b]) => a.name === b.name && ['id', 'shop', 'name'].includes(a.name));
  const one = { name: 'one', type: 'int', sql: '1' };
  return random.pick(ids.length > 0 && random.chance(0.9) ? ids : pairs) ?? [one, one];
}

/** The condition of a join or of a correlated subquery. */
export function correlation(context: Context, left: Scope, right: Scope) {
  const { weighted, chance, pick } = context.random;
  const [a, b] = matching(context, left, right);
  const forms = {
    equal: `${a.sql} = ${b.sql}`,
    nullSafe: `${a.sql} IS NOT DISTINCT FROM ${b.sql}`,
    loose:
      a.type === 'text'
        ? `${a.sql} COLLATE NOCASE = ${b.sql}`
        : `${a.sql} = ${b.sql}${a.type === 'int' ? ' + 1' : ''}`,
    range: a.type === 'int' ? `${a.sql} BETWEEN ${b.sql} AND ${b.sql} + 1` : `${a.sql} < ${b.sql}`,
  };
  const parts = [forms[weighted({ equal: 7, nullSafe: 1, loose: a.type === 'text' ? 5 : 1, range: 1 })]];
  if (batchOf(left) && batchOf(right)) {
    const operator = chance(context.byBatch) ? '=' : pick(['>=', '<>', '= 1 +', '', '', '', '']);
    if (operator) parts.push(`${batchOf(left).sql} ${operator} ${batchOf(right).sql}`);
  }
  if (chance(0.15)) parts.push(condition(context.random, pick([left, right]).columns));
  if (chance(0.08)) {
    const [c, d] = matching(context, left, right);
    parts.push(`${c.sql} ${pick(['<', '<>', '>='])} ${d.sql}`);
  }
  return parts.join(chance(0.04) ? ' OR ' : ' AND ');
}

/** The scope of a join. The `merged` columns are those of its USING. */
function both(
  context: Context,
  kind: string,
  left: Scope,
  right,
  on: string,
  merged: readonly string[] = [],
): Scope {
  const from = `${left.from} ${kind} JOIN ${right.from}${on}`;
  if (/SEMI|ANTI/.test(kind)) return { ...left, from };
  const isTaken = (name) => left.columns.some((column) => column.name === name);
  const own = left.columns.map((column) => {
    const mayBeNull = column.mayBeNull || /RIGHT|FULL/.test(kind);
    return { ...column, mayBeNull, sql: merged.includes(column.name) ? column.name : column.sql };
  });
  const others = right.columns.filter(({ name }) => !merged.includes(name));
  const renamed = others.map((column) =>
    isTaken(column.name) || column.name === BATCH ? { ...column, name: context.fresh('c') } : column,
  );
  const columns = [...own, ...renamed];
  const isWhole = left.star.sql === '*' && renamed.every((column, index) => column === others[index]);
  const first = left.star.sql === '*' && left.alias ? `${left.alias}.*` : undefined;
  return {
    from,
    columns,
    star: isWhole
      ? { sql: '*', columns }
      : { sql: first ?? listOf(own.slice(0, 1)), columns: first ? own : own.slice(0, 1) },
  };
}

const sharedNames = (left: Scope, right: Scope) =>
  plain(left.columns)
    .filter((a) => right.columns.some((b) => a.name === b.name && a.type === b.type))
    .map(({ name }) => name);

const OUTER = ['INNER', 'INNER', 'LEFT', 'LEFT', 'RIGHT', 'FULL'];

function joinOn(context: Context, left: Scope, kinds: readonly string[]) {
  const right = sideInput(context);
  return both(context, context.random.pick(kinds), left, right, ` ON ${correlation(context, left, right)}`);
}

/** Each joins something to a scope, or gives nothing if what it drew does not fit. */
export const JOINS: Record<string, (context: Context, left: Scope) => Scope | undefined> = {
  on: (context, left) => joinOn(context, left, OUTER),
  semi: (context, left) => joinOn(context, left, ['SEMI', 'ANTI']),
  twice: (context, left) => joinOn(context, joinOn(context, left, OUTER), [...OUTER, 'SEMI', 'ANTI']),

  self(context, left) {
    const right = aliased(context, left.from.replace(/ AS \w+$/, ''), left.columns);
    return both(context, context.random.pick(OUTER), left, right, ` ON ${correlation(context, left, right)}`);
  },

  using(context, left) {
    const right = sideInput(context);
    const shared = sharedNames(left, right);
    const [{ name }] = matching(context, left, right);
    const names = [...new Set([name, ...perBatch(context, left).map(() => BATCH)])].filter((each) =>
      shared.includes(each),
    );
    const kind = context.random.pick([...OUTER, 'SEMI', 'ANTI']);
    return names.length > 0
      ? both(context, kind, left, right, ` USING (${names.join(', ')})`, names)
      : undefined;
  },

  natural(context, left) {
    const right = sideInput(context);
    const names = sharedNames(left, right);
    return names.length > 0
      ? both(context, `NATURAL ${context.random.pick(OUTER)}`, left, right, '', names)
      : undefined;
  },

  cross(context, left) {
    const { random, fresh } = context;
    const side = sideInput(context);
    const isTotal = random.chance(0.5);
    const column = {
      ...(isTotal ? aggregate(random, side.columns) : random.pick(plain(side.columns))),
      name: fresh('c'),
    };
    const select = `SELECT ${isTotal ? '' : 'DISTINCT '}${column.sql} AS ${column.name} FROM ${side.from}`;
    return both(
      context,
      'CROSS',
      left,
      aliased(context, `(${select}${isTotal ? '' : ' ORDER BY 1 LIMIT 2'})`, [column]),
      '',
    );
  },

  /** Its right side has one row for each key and time, so the nearest is never a tie. */
  asof(context, left) {
    const { random, fresh } = context;
    const side = sideInput(context);
    const shared = side.columns.filter(({ name }) => sharedNames(left, side).includes(name));
    const times = ofType(shared, 'int', 'date');
    const time = (random.chance(0.6) && batchOf({ columns: times })) || random.pick(times);
    if (!time) return undefined;
    const equal = shared.filter((column) => column !== time && column.name !== BATCH);
    const keys = [
      ...random.some(equal, 0, 1),
      ...perBatch(context, { columns: shared }).filter((each) => each !== time),
      time,
    ];
    const value = { ...aggregate(random, side.columns), name: fresh('c') };
    const select = `SELECT ${listOf(keys)}, ${value.sql} AS ${value.name} FROM ${side.from} GROUP BY ${listOf(keys)}`;
    const right = aliased(context, `(${select})`, [...keys, value]);
    const [kind, names] = [random.pick(['ASOF', 'ASOF LEFT']), keys.map(({ name }) => name)];
    if (random.chance(0.6)) return both(context, kind, left, right, ` USING (${names.join(', ')})`, names);
    const on = names.map(
      (name) =>
        `${left.alias}.${name} ${name === time.name ? random.pick(['>=', '>', '<=']) : '='} ${right.alias}.${name}`,
    );
    return both(context, kind, left, right, ` ON ${on.join(' AND ')}`);
  },

  lateral(context, left) {
    const { random, fresh } = context;
    const side = sideInput({ ...context, depth: 0 });
    const isTotal = random.chance(0.5);
    const column = {
      ...(isTotal ? aggregate(random, side.columns) : random.pick(plain(side.columns))),
      name: fresh('c'),
    };
    const select = `SELECT ${column.sql} AS ${column.name} FROM ${side.from} WHERE ${correlation(context, left, side)}`;
    const right = aliased(context, `LATERAL (${select}${isTotal ? '' : ' ORDER BY 1 DESC LIMIT 2'})`, [
      column,
    ]);
    return both(context, random.pick(['INNER', 'LEFT']), left, right, ' ON true');
  },
};

export function joined(context: Context): Scope {
  const left = input(context);
  return JOINS[context.random.weighted(context.joins)](context, left) ?? joinOn(context, left, OUTER);
}

/** Most often one input, whose columns then go by their bare names half the time. */
export function fromClause(context: Context): Scope {
  if (context.depth > 0 && context.random.chance(0.2))
    return joined({ ...context, depth: context.depth - 1 });
  const scope = input(context);
  if (context.random.chance(0.5)) return scope;
  const columns = scope.columns.map((column) => ({ ...column, sql: column.name }));
  const from = scope.from.startsWith('(') ? scope.from : scope.from.replace(/ AS \w+$/, '');
  return { from, columns, star: { sql: '*', columns } };
}
