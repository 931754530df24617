import type { Edit } from '../engines/sql-tokens.ts';
import { edited } from '../engines/sql-tokens.ts';
import { identifier, identifiers, wordsOf } from '../sql.ts';
import type { Expression, QueryNode, TableRef } from './parse-tree.ts';
import { aliasOf, joinsAfterFrom, nodesIn, tablesAfterFrom } from './parse-tree.ts';
import type { Demands, Scoped } from './provenance-demands.ts';
import {
  ask,
  covers,
  excludedBy,
  hiddenIn,
  PROVENANCE,
  passedBy,
  provenanceAmong,
  selectedBy,
  starsOf,
} from './provenance-demands.ts';
import { excluding, listing, replacingTable } from './sql-edits.ts';

// `_path`, `_row` and `_file_date` are there for SQL that names them, and for no other: a `*` that brought them
// along would make equal rows differ. So `staged_x` lacks them, and a statement that names one is rewritten to
// read it from `_located_staged_x`, through just the stars that lead to where it is named.

/** The name of a source's rows, or of their history, with their provenance. */
export const locatedName = (table: string): string => `_located_${table}`;

export interface NamedSelect {
  readonly sql: string;
  readonly tree?: QueryNode;
  /** For a step: the name by which the others read it. */
  readonly step?: string;
  /** For a table: the columns that it declares. */
  readonly declared?: readonly string[];
}

export interface Located {
  readonly sql: string;
  /** The tables of sources whose provenance it reads. */
  readonly located: ReadonlySet<string>;
  /** Why it cannot be run as it is. */
  readonly fault?: string;
}

/** Each SELECT as it is run. `tables` gives the columns of those that have provenance. */
export function withProvenance(given: readonly NamedSelect[], tables: Demands['tables']): Located[] {
  const names = ({ sql, declared = [] }: NamedSelect): boolean =>
    provenanceAmong([...wordsOf(sql), ...declared]).length > 0;
  if (!given.some(names)) return given.map(({ sql }) => ({ sql, located: new Set() }));

  // Equal texts share a parse tree, and other things may be asked of each.
  const selects = given.map((each, at) =>
    given.findIndex(({ sql }) => sql === each.sql) < at ? structuredClone(each) : each,
  );
  const steps = new Map<string, Scoped>();
  for (const { step, tree } of selects) if (step && tree) steps.set(step, { node: tree, queries: steps });
  const demands: Demands = { tables, asked: new Map(), queryOf: new Map() };
  for (const { tree, declared = [] } of selects)
    if (tree) ask(demands, { node: tree, queries: steps }, provenanceAmong(declared));
  return selects.map((select) =>
    select.tree ? rewritten(demands, select, select.tree) : shadowed(select.sql, tables),
  );
}

/** A table takes its own columns from such a query's result, so there a star does no harm, and Athena needs no EXCLUDE. */
const onlyPassesStars = (node: QueryNode): boolean =>
  !node.modifiers &&
  node.aggregate_handling === 'STANDARD_HANDLING' &&
  selectedBy(node).length === 0 &&
  starsOf(node).every((star) => node.select_list?.includes(star));

function rewritten(demands: Demands, { sql, declared }: NamedSelect, tree: QueryNode): Located {
  const edits: Edit[] = [];
  const located = new Set<string>();
  let fault: string | undefined;
  for (const node of nodesIn<QueryNode>(tree).filter(({ from_table }) => from_table)) {
    const shown = new Map<TableRef, string[]>();
    for (const table of tablesAfterFrom(node.from_table)) {
      const name = table.table_name?.toLowerCase() ?? '';
      const asked = hiddenIn(demands, table);
      const hidden = PROVENANCE.filter((each) => asked.includes(each));
      // A CTE or a step also has what its other readers ask for.
      const strays =
        hidden.length > 0 && comparesWholeRows(node)
          ? hidden.filter((each) => !demands.asked.get(table)?.has(each))
          : [];
      shown.set(
        table,
        hidden.filter((each) => !strays.includes(each)),
      );
      const columns = sourceColumns(demands, table);
      if (columns && hidden.length > 0) {
        located.add(name);
        edits.push(
          replacingTable(
            sql,
            table,
            `SELECT ${identifiers([...columns, ...hidden])} FROM ${identifier(locatedName(name))}`,
          ),
        );
      } else if (strays.length > 0) {
        edits.push(
          replacingTable(sql, table, `SELECT * EXCLUDE (${identifiers(strays)}) FROM ${identifier(name)}`),
        );
      }
    }
    fault ??= naturalJoinFault(node, shown);
    if (!(node === tree && declared && onlyPassesStars(node)))
      edits.push(...starEdits(demands, sql, node, shown));
  }
  return {
    sql: edited(
      sql,
      edits.sort((a, b) => a.start - b.start),
    ),
    located,
    fault,
  };
}

/** The provenance that each table after a query's FROM has. */
type Shown = ReadonlyMap<TableRef, readonly string[]>;

const sourceColumns = ({ queryOf, tables }: Demands, table: TableRef): readonly string[] | undefined =>
  queryOf.has(table) ? undefined : tables.get(table.table_name?.toLowerCase() ?? '');

/** Whether it may take all of a table's columns without a star. */
function comparesWholeRows({ cte_map: _, ...node }: QueryNode): boolean {
  const aliases = tablesAfterFrom(node.from_table).map(aliasOf);
  return nodesIn<Expression & TableRef>(node).some(
    ({ type, ref_type: kind, column_names: path }) =>
      type === 'PIVOT' || kind === 'NATURAL' || aliases.includes(path?.join('.').toLowerCase() ?? '.'),
  );
}

function naturalJoinFault(node: QueryNode, shown: Shown): string | undefined {
  const shared = joinsAfterFrom(node.from_table).flatMap(({ ref_type: kind, left, right }) => {
    const [own = [], other = []] = [left, right].map((side) =>
      tablesAfterFrom(side).flatMap((table) => shown.get(table) ?? []),
    );
    return kind === 'NATURAL' ? own.filter((name) => other.includes(name)) : [];
  });
  return (
    shared[0] &&
    `Its NATURAL JOIN would also compare ${shared[0]}, which is read of both sides. Join with USING.`
  );
}

/** Makes each star leave out the provenance that nothing asks of it. */
function starEdits(demands: Demands, sql: string, node: QueryNode, shown: Shown): Edit[] {
  const [only, other] = shown.keys();
  const columns = only && !other && !only.column_name_alias ? sourceColumns(demands, only) : undefined;
  return starsOf(node).flatMap((star) => {
    const kept = [...passedBy(demands, node, star), ...excludedBy(star)];
    const brought = PROVENANCE.filter((name) =>
      [...shown].some(([table, names]) => covers(star, table) && names.includes(name)),
    );
    const strays = brought.filter((name) => !kept.includes(name));
    if (star.expr || strays.length === 0) return [];
    const listed =
      columns && listing(sql, star, [...columns, ...brought.filter((name) => kept.includes(name))]);
    return listed ?? excluding(sql, node, star, strays);
  });
}

/** For the few statements that have no parse tree. */
function shadowed(sql: string, tables: Demands['tables']): Located {
  const words = wordsOf(sql);
  const named = PROVENANCE.filter((name) => words.has(name));
  const read = [...tables].filter(([name]) => named.length > 0 && words.has(name));
  const ctes = read.map(
    ([name, columns]) =>
      `${identifier(name)} AS (SELECT ${identifiers([...columns, ...named])} FROM ${identifier(locatedName(name))})`,
  );
  return {
    sql: ctes.length > 0 ? `WITH ${ctes.join(', ')} SELECT * FROM (${sql}\n) AS located` : sql,
    located: new Set(read.map(([name]) => name)),
  };
}
