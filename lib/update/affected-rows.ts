import { identifier } from '../sql.ts';
import type {
  ColumnId,
  Construct,
  Grouping,
  Join,
  Operator,
  Scalar,
  Scan,
  Select,
  Union,
} from './algebra/operator.ts';
import { tablesIn } from './algebra/operator.ts';

// Works out a query for the values that the affected rows of a result have or had, in those columns that can be traced
// back to its inputs. It may give too many, which costs time, but never too few. It computes no aggregate and no window,
// so it does not matter how a tie was broken, or a sum rounded, when the stored rows were made.

/** Some rows of an operator, as far as their columns can be traced. */
export interface Trace {
  readonly columns: ReadonlySet<ColumnId>;
  /** A SELECT of some of those columns. */
  select(columns: readonly ColumnId[]): string;
  /** What cost it its last column, if it has none. */
  readonly lostAt?: Construct;
}

/** For use after FROM. */
export interface TracedInputs {
  /** The rows that a table has gained or lost. Undefined if it has not changed. */
  changed(table: string): string | undefined;
  /** All the rows that it has or had. */
  every(table: string): string;
  /** Whether to look up the other rows of a changed row's group. More columns can then be traced, at the cost of a scan. */
  readonly looksUpGroups?: boolean;
}

const list = (columns: readonly string[]): string => columns.join(', ') || 'NULL AS nothing';
const within = (trace: Trace, columns: readonly ColumnId[]): boolean =>
  columns.every((id) => trace.columns.has(id));
const untraced = (lostAt: Construct | undefined): Trace => ({
  columns: new Set(),
  select: () => 'SELECT NULL',
  lostAt,
});

/** The rows that the changes add to the result or take from it. Undefined if it reads nothing that has changed. */
export function affectedRows(operator: Operator, inputs: TracedInputs): Trace | undefined {
  switch (operator.kind) {
    case 'scan': {
      const rows = inputs.changed(operator.table);
      return rows === undefined ? undefined : throughScan(operator, rows);
    }
    case 'select': {
      const input = affectedRows(operator.input, inputs);
      const groups =
        input && inputs.looksUpGroups && groupsOf(operator, input, everyRow(operator.input, inputs));
      return groups
        ? throughSelect(operator, groups, [])
        : input && throughSelect(operator, input, operator.groupings);
    }
    case 'join': {
      const [left, right] = [affectedRows(operator.left, inputs), affectedRows(operator.right, inputs)];
      return together([
        left && throughJoin(operator, 'left', left, everyRow(operator.right, inputs)),
        right && throughJoin(operator, 'right', right, everyRow(operator.left, inputs)),
      ]);
    }
    case 'union': {
      const sides = operator.sides.map((side) => affectedRows(side, inputs));
      // A side without changes still has a say in the columns' types.
      const typed = operator.sides.map((side, at) => sides[at] ?? noRows(everyRow(side, inputs)));
      return sides.some(Boolean) ? throughUnion(operator, typed) : undefined;
    }
    case 'opaque':
      return tablesIn(operator).some((table) => inputs.changed(table))
        ? untraced(operator.construct)
        : undefined;
  }
}

/** All the rows that the result has or had, or would have with any of its inputs as they were. */
function everyRow(operator: Operator, inputs: TracedInputs): Trace {
  switch (operator.kind) {
    case 'scan':
      return throughScan(operator, inputs.every(operator.table));
    case 'select':
      return throughSelect(operator, everyRow(operator.input, inputs), []);
    case 'join': {
      const [left, right] = [everyRow(operator.left, inputs), everyRow(operator.right, inputs)];
      const sides = {
        inner: ['left'],
        left: ['left'],
        lookup: ['left'],
        right: ['right'],
        full: ['left', 'right'],
      } as const;
      const traces = sides[operator.type].map((side) =>
        side === 'left' ? throughJoin(operator, side, left, right) : throughJoin(operator, side, right, left),
      );
      return together(traces) as Trace;
    }
    case 'union':
      return throughUnion(
        operator,
        operator.sides.map((side) => everyRow(side, inputs)),
      );
    case 'opaque':
      return untraced(operator.construct);
  }
}

const noRows = (trace: Trace): Trace => ({
  ...trace,
  select: (columns) => `FROM (${trace.select(columns)}) LIMIT 0`,
});

function together(traces: readonly (Trace | undefined)[]): Trace | undefined {
  const [first, second] = traces.filter((trace) => trace !== undefined);
  if (!first || !second) return first;
  return {
    columns: new Set([...first.columns].filter((id) => second.columns.has(id))),
    select: (columns) => `(${first.select(columns)}) UNION ALL (${second.select(columns)})`,
    lostAt: first.lostAt ?? second.lostAt,
  };
}

function throughScan({ outputs }: Scan, rows: string): Trace {
  const names = new Map(outputs.map(({ id, name }) => [id, name]));
  return {
    columns: new Set(names.keys()),
    select: (columns) =>
      `SELECT ${list(columns.map((id) => `${identifier(names.get(id) ?? '')} AS ${id}`))} FROM ${rows}`,
  };
}

const isKeyOf = ({ keys }: Grouping, value: Scalar): boolean => keys.some(({ sql }) => sql === value.sql);

/** All the input rows that share a group with an affected one, if there is a key to find them by. */
function groupsOf({ groupings }: Select, affected: Trace, all: Trace): Trace | undefined {
  const keys = (groupings[0]?.keys ?? []).filter(
    (key) =>
      key.columns.length > 0 &&
      [affected, all].every((trace) => within(trace, key.columns)) &&
      groupings.every((each) => isKeyOf(each, key)),
  );
  if (keys.length === 0) return undefined;
  const read = [...new Set(keys.flatMap(({ columns }) => columns))];
  const changed = `SELECT ${keys.map(({ sql }, at) => `${sql} AS key${at}`).join(', ')} FROM (${affected.select(read)})`;
  const isSame = keys.map(({ sql }, at) => `${sql} IS NOT DISTINCT FROM key${at}`).join(' AND ');
  return {
    ...all,
    select: (columns) =>
      `SELECT ${list(columns)} FROM (${all.select([...new Set([...columns, ...read])])}) SEMI JOIN (${changed}) ON ${isSame}`,
  };
}

/** A changed row affects all the rows of its group, which share with it only the group's keys. */
function throughSelect(
  { outputs = [], conditions }: Select,
  input: Trace,
  groupings: readonly Grouping[],
): Trace {
  const values = new Map(
    outputs.flatMap(({ id, value }) =>
      value && within(input, value.columns) && groupings.every((each) => isKeyOf(each, value))
        ? [[id, value] as const]
        : [],
    ),
  );
  // Constants alone tell no rows apart.
  if (![...values.values()].some(({ columns }) => columns.length > 0)) {
    const coarsest = groupings.toSorted((a, b) => a.keys.length - b.keys.length)[0];
    return untraced(input.lostAt ?? coarsest?.construct);
  }
  return {
    columns: new Set(values.keys()),
    select(columns) {
      const wanted = columns.map((id) => values.get(id) as Scalar);
      const tests = conditions.filter((each) => within(input, each.columns));
      const rows = input.select([...new Set([...wanted, ...tests].flatMap((each) => each.columns))]);
      return `SELECT ${list(columns.map((id, at) => `${wanted[at]?.sql} AS ${id}`))} FROM (${rows}) WHERE ${allHold(tests)}`;
    },
  };
}

const allHold = (conditions: readonly Scalar[]): string =>
  conditions.map(({ sql }) => sql).join(' AND ') || 'true';

function throughUnion({ outputs = [] }: Union, sides: readonly Trace[]): Trace {
  const sources = new Map(
    outputs.flatMap(({ id, from }) =>
      from && sides.every((side, at) => side.columns.has(from[at] ?? '')) ? [[id, from] as const] : [],
    ),
  );
  const branch = (side: Trace, at: number, columns: readonly ColumnId[]): string => {
    const own = columns.map((id) => sources.get(id)?.[at] ?? '');
    return `SELECT ${list(own.map((id, place) => `${id} AS ${columns[place]}`))} FROM (${side.select([...new Set(own)])})`;
  };
  return {
    columns: new Set(sources.keys()),
    select: (columns) => sides.map((side, at) => `(${branch(side, at, columns)})`).join(' UNION ALL '),
    lostAt: sides.find(({ lostAt }) => lostAt)?.lostAt,
  };
}

/** The rows of a join that some rows of one `side` have a part in. In an outer join, each may have gained or lost its match. */
function throughJoin(join: Join, side: 'left' | 'right', own: Trace, other: Trace): Trace {
  const { type, membership } = join;
  if (type === 'lookup' && side === 'left') return own;
  const [keepsOwn, keepsOther] = [side, side === 'left' ? 'right' : 'left'].map(
    (each) => type === each || type === 'full',
  );
  const tests = join.conditions.filter(({ columns }) =>
    columns.every((id) => own.columns.has(id) || other.columns.has(id)),
  );
  const isLinked = tests.some(({ columns }) => !within(own, columns) && !within(other, columns));
  const rowsOf = (trace: Trace, columns: readonly ColumnId[]): string =>
    `(${trace.select([...new Set([...columns, ...tests.flatMap((each) => each.columns)])].filter((id) => trace.columns.has(id)))})`;

  if (type === 'lookup') {
    if (isLinked)
      return {
        ...other,
        select: (columns) =>
          `SELECT ${list(columns)} FROM ${rowsOf(other, columns)} SEMI JOIN ${rowsOf(own, [])} ON ${allHold(tests)}`,
      };
    if (!membership || !within(other, membership.left.columns) || !own.columns.has(membership.right))
      return untraced(own.lostAt ?? join.construct);
    const matches = `(${membership.left.sql} IN ${rowsOf(own, [membership.right])}) IS NOT FALSE`;
    return {
      ...other,
      select: (columns) =>
        `SELECT ${list(columns)} FROM ${rowsOf(other, [...columns, ...membership.left.columns])} WHERE ${matches}`,
    };
  }

  const columns = new Set([...own.columns, ...(isLinked ? other.columns : [])]);
  return {
    columns,
    lostAt: columns.size > 0 ? undefined : own.lostAt,
    select(wanted) {
      const matched = within(own, wanted)
        ? rowsOf(own, wanted)
        : `${rowsOf(own, wanted)} ${keepsOwn ? 'LEFT' : ''} JOIN ${rowsOf(other, wanted)} ON ${allHold(tests)}`;
      if (!keepsOther && (!keepsOwn || within(own, wanted))) return `SELECT ${list(wanted)} FROM ${matched}`;
      const shown = ['(true, true)', keepsOwn && '(true, false)', keepsOther && '(false, true)'].filter(
        Boolean,
      );
      const values = wanted.map(
        (id) => `CASE WHEN shows_${own.columns.has(id) ? 'own' : 'other'} THEN ${id} END AS ${id}`,
      );
      return `SELECT DISTINCT ${list(values)} FROM ${matched}, (VALUES ${shown.join(', ')}) AS shown (shows_own, shows_other)`;
    },
  };
}
