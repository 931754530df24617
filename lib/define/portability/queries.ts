import { type Column, isUnknown, kindOfReference, type Surroundings, UNKNOWN } from './columns.ts';
import { kindOf, reviewCondition, type Scope, unified } from './expressions.ts';
import { reviewModifiers } from './modifiers.ts';
import { allowOnly, type Node, type Review } from './tree.ts';

const renamed = (columns: readonly Column[], names: readonly string[] = []): Column[] =>
  columns.map((column, index) => ({ ...column, name: names[index]?.toLowerCase() ?? column.name }));

/** The columns of a query. Each part of it that is not known to be the same on Athena is warned of. */
export function columnsOfQuery(around: Surroundings, query: Node): readonly Column[] {
  const { review } = around;
  const tables = new Map(around.tables);
  const within = { ...around, tables };
  for (const { key, value } of query.cte_map?.map ?? [])
    tables.set(
      key.toLowerCase(),
      aliased(review, value.query.node, columnsOfQuery(within, value.query.node), value.aliases),
    );

  if (query.type === 'SELECT_NODE') return columnsOfSelect(within, query);
  if (query.type !== 'SET_OPERATION_NODE') {
    review.warn(
      query,
      'Athena stops a recursive query after 10 rounds. Join the table to itself once for each level.',
    );
    return [UNKNOWN];
  }
  allowOnly(review, query, ['cte_map', 'modifiers', 'setop_type', 'setop_all', 'left', 'right']);
  const sides = [query.left, query.right].map((side) => columnsOfQuery(within, side ?? {}));
  if (query.setop_type === 'UNION_BY_NAME') {
    review.warn(
      query.right ?? query,
      'Athena has no UNION BY NAME. Select the same columns in the same order on each side.',
    );
    return [UNKNOWN];
  }
  const columns = stacked(review, sides);
  reviewModifiers((visible) => scopeOf(within, visible), query, columns, columns);
  return columns;
}

function aliased(
  review: Review,
  node: Node,
  columns: readonly Column[],
  names?: readonly string[],
): Column[] {
  if (names && names.length !== columns.length && !columns.some(isUnknown))
    review.warn(node, 'Athena needs a name for each column here, or for none. List them all.');
  return renamed(columns, names);
}

/** The columns of rows that stand one below another. */
function stacked(review: Review, rows: readonly (readonly Column[])[]): Column[] {
  if (rows.flat().some(isUnknown)) return [UNKNOWN];
  return (rows[0] ?? []).map(({ name, node }, index) => {
    const cells = rows.flatMap((row) => row[index] ?? []);
    const kind = unified(
      review,
      cells.at(-1)?.node ?? node,
      cells.map((cell) => cell.kind),
    );
    return { name, kind, node: { query_location: node.query_location } };
  });
}

function columnsOfSelect(around: Surroundings, select: Node): Column[] {
  const { review } = around;
  allowOnly(review, select, [
    'cte_map',
    'modifiers',
    'select_list',
    'from_table',
    'where_clause',
    'group_expressions',
    'group_sets',
    'aggregate_handling',
    'having',
  ]);
  const inputs = columnsOfTable(around, select.from_table ?? {});
  const scope = scopeOf(around, inputs);
  const outputs = (select.select_list ?? []).flatMap((node): Column[] => {
    if (node.class === 'STAR') return columnsOfStar(review, node, inputs);
    const name = node.alias ?? node.column_names?.at(-1) ?? '';
    return [{ name: name.toLowerCase(), kind: kindOf(scope, node), node }];
  });
  // Athena turns a correlated subquery into a join, which it can do for a plain WHERE.
  const isPlain = !select.modifiers?.some(({ type }) => type === 'LIMIT_MODIFIER');
  reviewCondition(scopeOf(around, inputs, isPlain), select.where_clause);
  for (const node of select.group_expressions ?? []) kindOf(scope, node);
  reviewCondition(scope, select.having);
  if (select.aggregate_handling !== 'STANDARD_HANDLING')
    review.warn(select, 'Athena has no GROUP BY ALL. List the columns, or their positions: GROUP BY 1, 2.');
  reviewModifiers((visible) => scopeOf(around, visible), select, inputs, outputs);
  return outputs;
}

function columnsOfStar(review: Review, star: Node, inputs: readonly Column[]): Column[] {
  allowOnly(review, star, ['relation_name']);
  const table = star.relation_name?.toLowerCase();
  const columns = inputs.filter((column) => (table ? column.table === table : !column.isMerged));
  if (columns.some(({ isMerged }) => isMerged))
    review.warn(star, `On Athena ${table}.* lacks the columns of USING. Join with ON.`);
  const isPlain = Object.keys(star).every((member) => !/_list$|^expr$/.test(member));
  return isPlain
    ? columns.map(({ name, kind, node }) => ({
        name,
        kind,
        node: { ...node, query_location: star.query_location },
      }))
    : [UNKNOWN];
}

function columnsOfTable(around: Surroundings, table: Node): readonly Column[] {
  const { review } = around;
  if (table.type === 'EMPTY') return [];
  if (table.type === 'JOIN') return columnsOfJoin(around, table);
  const name = (table.alias ?? table.table_name)?.toLowerCase();
  return aliased(review, table, ownColumns(around, table), table.column_name_alias).map(
    ({ name: column, kind, node }) => ({ name: column, kind, node, table: name }),
  );
}

function ownColumns(around: Surroundings, table: Node): readonly Column[] {
  const { review, tables } = around;
  if (table.subquery) {
    allowOnly(review, table, ['subquery', 'column_name_alias']);
    return columnsOfQuery(around, table.subquery.node);
  }
  if (table.values) {
    const scope = scopeOf(around, []);
    return stacked(
      review,
      table.values.map((row) => row.map((node) => ({ name: '', kind: kindOf(scope, node), node }))),
    );
  }
  if (table.type === 'BASE_TABLE') {
    allowOnly(review, table, ['catalog_name', 'schema_name', 'table_name', 'column_name_alias']);
    const columns = tables.get([table.schema_name ?? [], table.table_name].flat().join('.').toLowerCase());
    if (columns) return columns;
    review.warn(
      table,
      `The columns of ${table.table_name} are not known, so what is done with them cannot be checked for Athena. Read a table of the lake.`,
    );
    return [UNKNOWN];
  }
  review.warn(
    table,
    table.type === 'PIVOT'
      ? 'Athena has no PIVOT or UNPIVOT. Write sum(CASE WHEN ... END) for each column, or a UNION ALL.'
      : 'This kind of table is not known to be the same on Athena. Read a table, a subquery or VALUES.',
  );
  return [UNKNOWN];
}

function columnsOfJoin(around: Surroundings, join: Node): Column[] {
  const { review } = around;
  allowOnly(review, join, ['left', 'right', 'join_type', 'ref_type', 'condition', 'using_columns']);
  const columns = [join.left, join.right].flatMap((side) => columnsOfTable(around, side ?? {}));
  const unshared = [join.join_type, join.ref_type].find(
    (type = '') => !/^(INNER|LEFT|RIGHT|FULL|OUTER|REGULAR|CROSS)$/.test(type),
  );
  if (unshared) {
    review.warn(join, `Athena has no ${unshared} JOIN. Join with ON, or filter with EXISTS or row_number().`);
    return [UNKNOWN];
  }
  reviewCondition(scopeOf(around, columns), join.condition);
  const using = (join.using_columns ?? []).map((name) => name.toLowerCase());
  const merged = using.map((name) => {
    const kinds = columns.filter((column) => column.name === name).map(({ kind }) => kind);
    return { name, kind: unified(review, join, kinds), node: {} };
  });
  const rest = columns.filter(({ name, table }) => table || !using.includes(name));
  return [
    ...merged,
    ...rest.map((column) => (using.includes(column.name) ? { ...column, isMerged: true } : column)),
  ];
}

function scopeOf(around: Surroundings, columns: readonly Column[], mayCorrelate = false): Scope {
  return {
    review: around.review,
    kindOfSubquery: (query) => columnsOfQuery({ ...around, outer: columns }, query)[0]?.kind ?? 'any',
    kindOfColumn: (reference) => kindOfReference(around, columns, reference, mayCorrelate),
  };
}
