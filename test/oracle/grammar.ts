import {
  aggregate,
  BATCH,
  type Column,
  condition,
  constant,
  expression,
  listOf,
  ofType,
  plain,
} from './expressions.ts';
import {
  aliased,
  batchOf,
  type Context,
  correlation,
  fromClause,
  input,
  joined,
  matching,
  perBatch,
  type Query,
  type Scope,
  sideInput,
} from './from-clauses.ts';

// SELECTs whose rows do not depend on the order in which DuckDB meets their inputs. A clause that the
// shrinker may drop has a line of its own.

const itemOf = ({ sql, name }: Column) => (sql.split('.').at(-1) === name ? sql : `${sql} AS ${name}`);
const itemsOf = (columns: readonly Column[]) => columns.map(itemOf).join(', ');
const named = ({ fresh }: Context, made: Omit<Column, 'name'>): Column => ({ ...made, name: fresh('c') });
const clause = (keyword: string, sql: string) => `\n${keyword} ${sql}\n`;
const distinct = <T>(...items: T[]) => [...new Set(items)];

const where = ({ random }: Context, { columns }: Scope, chance = 0.3) =>
  random.chance(chance) ? clause('WHERE', condition(random, columns)) : '';

const batchIfKept = (context: Context, scope: Scope) =>
  context.keepsBatch && batchOf(scope) ? [batchOf(scope)] : [];

/** Some of a scope's columns. Ids are mostly among them, so that later models can join. */
function passed(context: Context, scope: Scope, most = 3) {
  const { some, chance } = context.random;
  const ids = scope.columns.filter(({ name }) => ['id', 'shop', BATCH].includes(name) && chance(most / 4));
  return distinct(...batchIfKept(context, scope), ...ids, ...some(plain(scope.columns), 1, most));
}

/** One column to group or partition by, which may be an expression, or text without its case. */
function grouping(context: Context, scope: Scope): Column {
  const { random } = context;
  const texts = ofType(scope.columns, 'text');
  const folded = [
    ...ofType(scope.columns, 'folded'),
    ...(texts.length > 0 && random.chance(0.12)
      ? [named(context, { sql: `${random.pick(texts).sql} COLLATE NOCASE`, type: 'folded' })]
      : []),
  ];
  if (folded.length > 0) return random.pick(folded);
  if (random.chance(0.2)) return named(context, expression(random, scope.columns));
  const ids = scope.columns.filter(({ name }) => ['id', 'shop', 'name'].includes(name));
  return random.pick(ids.length > 0 && random.chance(0.7) ? ids : scope.columns);
}

function select(
  context: Context,
  scope: Scope,
  more: readonly Column[] = [],
  rest = where(context, scope),
): Query {
  const { random } = context;
  const made = Array.from({ length: random.int(0, 2) }, () =>
    named(context, expression(random, scope.columns)),
  );
  const columns = [...passed(context, scope), ...made, ...more];
  return { sql: `SELECT ${itemsOf(columns)} FROM ${scope.from}${rest}`, columns };
}

function star(context: Context, scope: Scope, prefix = ''): Query {
  const { random } = context;
  let { sql, columns } = scope.star;
  if (plain(columns).length < columns.length || !sql.endsWith('*')) return select(context, scope);
  const [excluded, replaced] = random.shuffled(columns.filter(({ name }) => name !== BATCH));
  if (replaced && random.chance(0.25)) {
    sql += ` EXCLUDE (${excluded.name})`;
    columns = columns.filter((column) => column !== excluded);
  }
  if (replaced && random.chance(0.2))
    sql += ` REPLACE (nullif(${replaced.sql}, ${constant(random, replaced.type)}) AS ${replaced.name})`;
  return { sql: `SELECT ${prefix}${sql} FROM ${scope.from}${where(context, scope)}`, columns };
}

function grouped(context: Context): Query {
  const { random } = context;
  const scope = fromClause(context);
  const form = random.weighted({
    names: 4,
    positions: 2,
    all: 2,
    rollup: 1,
    none: context.byBatch === 1 ? 0 : 1,
  });
  const drawn = Array.from({ length: random.pick([0, 1, 1, 1, 1, 2]) }, () => grouping(context, scope));
  const keys = form === 'none' ? [] : distinct(...perBatch(context, scope), ...drawn);
  const shown = plain(keys).map((key) => (form === 'rollup' ? { ...key, mayBeNull: true } : key));
  const batch = batchOf({ columns: keys })
    ? []
    : batchIfKept(context, scope).map((column) => ({
        ...column,
        sql: `max(${column.sql})`,
        mayBeNull: true,
      }));
  const values = Array.from({ length: random.int(1, 3) }, () =>
    named(context, aggregate(random, scope.columns)),
  );
  const lists = {
    positions: keys.map((key) => plain(keys).indexOf(key) + 1 || key.sql).join(', '),
    all: shown.length === keys.length ? 'ALL' : undefined,
    rollup: `${random.pick(['ROLLUP', 'ROLLUP', 'CUBE'])} (${listOf(keys)})`,
  };
  const groupBy = keys.length > 0 ? ` GROUP BY ${lists[form] ?? listOf(keys)}` : '';
  const having = random.chance(0.2)
    ? clause('HAVING', condition(random, [aggregate(random, scope.columns)]))
    : '';
  const columns = [...shown, ...batch, ...values];
  return {
    sql: `SELECT ${itemsOf(columns)} FROM ${scope.from}${where(context, scope)}${groupBy}${having}`,
    columns,
  };
}

/** A total order, in which only equal rows tie. */
const totalOrder = ({ random }: Context, { columns }: Scope) =>
  random
    .shuffled(plain(columns))
    .map(({ sql }, index) => (index === 0 ? sql + random.pick(['', ' DESC', ' NULLS FIRST']) : sql))
    .join(', ');

function windowed(context: Context): Query {
  const { random } = context;
  const scope = fromClause(context);
  const keys = distinct(
    ...perBatch(context, scope),
    ...(random.chance(0.8) ? [grouping(context, scope)] : []),
  );
  const partition = keys.length > 0 ? `PARTITION BY ${listOf(keys)}` : '';
  const [one, by] = [random.pick(plain(scope.columns)), random.pick(plain(scope.columns))];
  const total = aggregate(random, scope.columns, true);
  const ordered = `${partition} ORDER BY ${totalOrder(context, scope)}`;
  const [call, over, type] = random.pick([
    ['row_number()', ordered, 'int'],
    [random.pick(['rank()', 'dense_rank()']), `${partition} ORDER BY ${by.sql}`, 'int'],
    [`${random.pick(['lag', 'lead', 'first_value'])}(${one.sql})`, ordered, one.type],
    [total.sql, partition, total.type],
    [total.sql, random.pick([`${partition} ORDER BY ${by.sql}`, `${ordered} ROWS 2 PRECEDING`]), total.type],
  ]);
  const isNamed = random.chance(0.15);
  const value = named(context, { sql: `${call} OVER ${isNamed ? 'w' : `(${over})`}`, type });
  const rest = where(context, scope) + (isNamed ? ` WINDOW w AS (${over})` : '');
  if (random.chance(0.6)) return select(context, scope, [value], rest);
  const isShown = random.chance(0.5);
  const tested = isShown ? value.name : value.sql;
  const qualify = /^(row_number|rank|dense)/.test(call)
    ? `${tested} <= ${random.int(1, 2)}`
    : condition(random, [{ ...value, sql: `(${tested})` }]);
  return select(context, scope, isShown ? [value] : [], `${rest} QUALIFY ${qualify}`);
}

function deduplicated(context: Context): Query {
  const { random } = context;
  const scope = fromClause(context);
  const form = random.weighted({ star: 2, columns: 2, on: 2, grouped: 1 });
  if (form === 'star') return star(context, scope, 'DISTINCT ');
  if (form === 'grouped') {
    const { sql, columns } = star(context, scope);
    const count = named(context, { type: 'int' });
    return {
      sql: `SELECT *, count(*) AS ${count.name} FROM (${sql}) GROUP BY ALL`,
      columns: [...columns, count],
    };
  }
  const columns = passed(context, scope, form === 'on' ? 3 : 1);
  const from = `${itemsOf(columns)} FROM ${scope.from}${where(context, scope)}`;
  if (form === 'columns') return { sql: `SELECT DISTINCT ${from}`, columns };
  const keys = listOf(distinct(...perBatch(context, scope), grouping(context, scope)));
  return {
    sql: `SELECT DISTINCT ON (${keys}) ${from} ORDER BY ${totalOrder(context, { columns })}`,
    columns,
  };
}

function setOperation(context: Context): Query {
  const { random } = context;
  const operator = random.weighted({
    'UNION ALL': 5,
    UNION: 2,
    EXCEPT: 2,
    'EXCEPT ALL': 1,
    INTERSECT: 1,
    'INTERSECT ALL': 1,
  });
  const left = input(context);
  if (random.chance(0.3) && plain(left.columns).length === left.columns.length) {
    const [first, second] = [where(context, left), where(context, left, 1)];
    const list = random.pick(['*', listOf(left.columns)]);
    return {
      sql: `SELECT * FROM ${left.from}${first} ${operator} SELECT ${list} FROM ${left.from}${second}`,
      columns: left.columns,
    };
  }
  const right = sideInput(context);
  const own = passed(context, left, 2);
  const counterpart = ({ name, type }: Column) =>
    right.columns.find((column) => column.name === name && column.type === type) ??
    (name === BATCH ? { sql: 'NULL', mayBeNull: true } : random.pick(ofType(right.columns, type))) ?? {
      sql: constant(random, type),
    };
  const others = own.map((column) => ({ ...column, ...counterpart(column), name: column.name }));
  const columns = own.map((column, index) => ({
    ...column,
    mayBeNull: column.mayBeNull || others[index].mayBeNull,
  }));
  const byName = operator.startsWith('UNION') && random.chance(0.3);
  const listed = byName
    ? random.shuffled(others).filter(({ name }, index) => index === 0 || name === BATCH || random.chance(0.8))
    : others;
  const selects = [
    `SELECT ${itemsOf(own)} FROM ${left.from}${where(context, left)}`,
    `SELECT ${itemsOf(listed)} FROM ${right.from}${where(context, right)}`,
  ];
  return { sql: selects.join(` ${operator}${byName ? ' BY NAME' : ''} `), columns };
}

function withSubquery(context: Context): Query {
  const { random } = context;
  const [outer, inner] = [input(context), sideInput(context)];
  const isCorrelated = context.byBatch === 1 || random.chance(0.6);
  const from = `FROM ${inner.from}${isCorrelated ? ` WHERE ${correlation(context, outer, inner)}` : where(context, inner)}`;
  const [a, b] = matching(context, outer, inner);
  const total = aggregate(random, inner.columns);
  const scalar = { ...total, sql: `(SELECT ${total.sql} ${from})` };
  const tests = [
    `${random.pick(['', 'NOT '])}EXISTS (SELECT ${random.pick(['1', '*'])} ${from})`,
    `${a.sql} ${random.pick(['IN', 'NOT IN'])} (SELECT ${b.sql} ${from})`,
    `${a.sql} ${random.pick(['IN', 'NOT IN', '> ANY', '>= ALL'])} (SELECT ${b.sql} FROM ${inner.from}${where(context, inner, 0.7)})`,
    `${random.pick(ofType(outer.columns, total.type))?.sql ?? constant(random, total.type)} <= ${scalar.sql}`,
  ];
  const test = random.pick(tests);
  const place = random.weighted({ where: 5, scalar: 3, flag: 1, having: 1 });
  if (place === 'scalar') return select(context, outer, [named(context, scalar)]);
  if (place === 'flag')
    return select(context, outer, [named(context, { sql: `(${test})`, type: 'boolean' })]);
  if (place === 'where')
    return select(
      context,
      outer,
      [],
      ` WHERE ${test}${random.chance(0.15) ? ` OR ${condition(random, outer.columns)}` : ''}`,
    );
  const keys = passed(context, outer, 1);
  const having = `count(*) > (SELECT count(*) % 2 FROM ${inner.from})`;
  return {
    sql: `SELECT ${itemsOf(keys)} FROM ${outer.from} GROUP BY ${listOf(keys)} HAVING ${having}`,
    columns: keys,
  };
}

function withCte(context: Context): Query {
  const { random, fresh, subquery, depth, sides } = context;
  const inner = { ...context, depth: Math.max(0, depth - 1) };
  const first = subquery(inner);
  const cte = { name: fresh('cte'), columns: first.columns };
  const reader = { ...inner, mains: [cte], sides: random.chance(0.5) ? [cte] : sides };
  const { sql, columns } = random.chance(0.4) ? SELECTS.join(reader) : subquery(reader);
  const definition = `${cte.name} AS ${random.pick(['', '', 'MATERIALIZED '])}(${first.sql})`;
  return { sql: `WITH ${definition}${sql.startsWith('WITH ') ? `, ${sql.slice(5)}` : ` ${sql}`}`, columns };
}

const PROVENANCE: Column[] = [
  { name: '_path', type: 'text' },
  { name: '_row', type: 'int' },
  { name: '_file_date', type: 'date' },
];

/** All the rows of a source that meet a condition, with where they came from. Nothing if no source is at hand. */
export function passingOn(context: Context): Query | undefined {
  const relation = context.random.pick(context.mains.filter(({ isTraced }) => isTraced));
  if (!relation) return undefined;
  const scope = aliased(context, `{{traced_}}${relation.name}`, relation.columns);
  return {
    sql: `SELECT * FROM ${scope.from}${where(context, scope)}`,
    columns: relation.columns,
    isTraced: true,
  };
}

function traced(context: Context): Query {
  const { random, fresh } = context;
  const through = passingOn(context);
  if (!through) return SELECTS.select(context);
  const [way, cte] = [random.weighted({ direct: 3, cte: 2, subquery: 1 }), fresh('cte')];
  const from = { direct: through.sql.split(' ')[3], cte, subquery: `(${through.sql})` }[way];
  const { alias, ...scope } = aliased(context, from, through.columns);
  const origins = PROVENANCE.map(({ name, type }) => named(context, { sql: `${alias}.${name}`, type }));
  const [path, row, date] = origins.map(({ sql }) => sql);
  const partition = `PARTITION BY ${listOf(distinct(...perBatch(context, scope), grouping(context, scope)))}`;
  const rest = random.pick([
    '',
    ` WHERE ${row} % 3 <> 0`,
    ` QUALIFY ${date} = max(${date}) OVER (${partition})`,
    ` QUALIFY row_number() OVER (${partition} ORDER BY ${path} DESC, ${row} DESC) = 1`,
  ]);
  const shown = random.some(origins, rest ? 0 : 1, 2);
  const list = ['*{{ EXCLUDE (_path, _row, _file_date)}}', ...shown.map(itemOf)].join(', ');
  const { sql, columns } = random.chance(0.6)
    ? select(context, scope, shown, rest)
    : {
        sql: `SELECT ${random.pick(['', 'DISTINCT '])}${list} FROM ${scope.from}${rest}`,
        columns: [...scope.columns, ...shown],
      };
  return { sql: way === 'cte' ? `WITH ${cte} AS (${through.sql}) ${sql}` : sql, columns };
}

/** A SELECT with text that ignores case. It is fit only to be a whole table or step. */
export function collated(context: Context): Query {
  const scope = input({ ...context, depth: 0 });
  const text = context.random.pick(ofType(scope.columns, 'text'));
  return select(
    context,
    scope,
    text ? [named(context, { sql: `${text.sql} COLLATE NOCASE`, type: 'folded' })] : [],
  );
}

export const SELECTS: Record<string, (context: Context) => Query> = {
  select: (context) => select(context, input(context)),
  star: (context) => star(context, fromClause(context)),
  join: (context) => (context.random.chance(0.25) ? star : select)(context, joined(context)),
  grouped,
  windowed,
  deduplicated,
  setOperation,
  withSubquery,
  withCte,
  traced,
  limited(context) {
    const { int, pick } = context.random;
    const { sql, columns } = select(context, fromClause(context));
    return {
      sql: `${sql} ORDER BY ALL${pick(['', ' DESC'])} LIMIT ${int(2, 12)}${pick(['', ' OFFSET 1'])}`,
      columns,
    };
  },
};

/** A check of a table's rows, of one of the kinds that the manual shows. */
export function check(context: Context, table: string, given: readonly Column[]) {
  const { random } = context;
  const scope = { columns: given.map((column) => ({ ...column, sql: column.name })) };
  const other = sideInput({ ...context, depth: 0 });
  const [a, b] = matching(context, scope, other);
  const one = random.pick(scope.columns);
  return random.pick([
    { failsWhen: `${one.sql} = ${constant(random, one.type)}` },
    { failsWhen: `NOT (${condition(random, scope.columns)})` },
    {
      failsWhen: `count(*) OVER (PARTITION BY ${listOf(distinct(...perBatch(context, scope), a))}) > ${random.int(1, 4)}`,
    },
    { failsWhen: `${a.sql} NOT IN (SELECT ${b.sql} FROM ${other.from} WHERE ${b.sql} IS NOT NULL)` },
    { sql: `SELECT ${b.sql} AS lost FROM ${other.from} EXCEPT SELECT ${a.sql} FROM ${table}` },
  ]);
}
