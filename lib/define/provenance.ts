import type { Edit } from '../engines/sql-tokens.ts';
import { edited } from '../engines/sql-tokens.ts';
import { identifier, identifiers, wordsOf } from '../sql.ts';
import type { QueryNode } from './parse-tree.ts';
import { joinsAfterFrom, nodesIn, tablesAfterFrom } from './parse-tree.ts';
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
    const tables = tablesAfterFrom(node.from_table);
    for (const table of tables) {
      const name = table.table_name?.toLowerCase() ?? '';
      const hidden = demands.queryOf.has(table) ? [] : hiddenIn(demands, table);
      if (hidden.length === 0) continue;
      located.add(name);
      const columns = [
        ...(demands.tables.get(name) ?? []),
        ...PROVENANCE.filter((each) => hidden.includes(each)),
      ];
      edits.push(
        replacingTable(sql, table, `SELECT ${identifiers(columns)} FROM ${identifier(locatedName(name))}`),
      );
    }
    for (const { ref_type: kind, left, right } of joinsAfterFrom(node.from_table)) {
      const [own, other] = [left, right].map((side) =>
        tablesAfterFrom(side).flatMap((table) => hiddenIn(demands, table)),
      );
      const shared = kind === 'NATURAL' && own?.find((name) => other?.includes(name));
      if (shared)
        fault = `Its NATURAL JOIN would also compare ${shared}, which is read of both sides. Join with USING.`;
    }
    if (node === tree && declared && onlyPassesStars(node)) continue;
    for (const star of starsOf(node).filter((each) => !each.expr)) {
      const kept = [...passedBy(demands, node, star), ...excludedBy(star)];
      const hidden = tables
        .filter((table) => covers(star, table))
        .flatMap((table) => hiddenIn(demands, table));
      const strays = PROVENANCE.filter((name) => hidden.includes(name) && !kept.includes(name));
      if (strays.length === 0) continue;
      const [table, other] = tables;
      const own =
        table &&
        !other &&
        !demands.queryOf.has(table) &&
        demands.tables.get(table.table_name?.toLowerCase() ?? '');
      const listed =
        own &&
        !table.column_name_alias &&
        listing(sql, star, [
          ...own,
          ...PROVENANCE.filter((name) => hidden.includes(name) && kept.includes(name)),
        ]);
      edits.push(listed || excluding(sql, node, star, strays));
    }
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
