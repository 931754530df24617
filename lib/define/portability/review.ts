import { type Edit, edited, tokensOf } from '../../engines/sql-tokens.ts';
import { timeTravelAfter } from '../../engines/time-travel.ts';
import type { Shape } from '../binder.ts';
import { nodesIn, parseSelects } from '../parse-tree.ts';
import { positionIn } from '../sql-edits.ts';
import { castProblem } from './casts.ts';
import { type Column, columnsOfShape } from './columns.ts';
import { kindOfType, nounOf } from './kinds.ts';
import { columnsOfQuery } from './queries.ts';
import { spellingProblems } from './spelling.ts';
import type { Node, Review } from './tree.ts';

/** A SELECT that Athena may be given. */
export interface Select {
  readonly sql: string;
  /** The types that its columns are cast to. @default they are shown as they are */
  readonly storedAs?: Shape;
}

export interface Difference {
  /** From 0. */
  readonly line: number;
  /** What may differ on Athena, and how to write it for both engines. */
  readonly problem: string;
}

/** For each SELECT, all in it that is not known to give DuckDB's value on Athena. */
export async function differencesIn(
  selects: readonly Select[],
  shapes: ReadonlyMap<string, Shape>,
): Promise<Difference[][]> {
  const plain = selects.map((select) => ({ ...select, sql: withoutTimeTravel(select.sql) }));
  const parsed = await parseSelects(plain.map(({ sql }) => sql));
  const tables = new Map([...shapes].map(([name, shape]) => [name, columnsOfShape(shape)]));
  return plain.map((select, index) => differencesOf(select, parsed[index]?.tree, tables));
}

/** DuckDB's parser does not know the clause, which means the same on both engines. */
function withoutTimeTravel(sql: string): string {
  const tokens = tokensOf(sql, 'duckdb');
  const edits = tokens.flatMap(({ text, end: start }, index): Edit[] => {
    const end = text.includes('.') ? timeTravelAfter(tokens, index)?.end : undefined;
    return end ? [{ start, end, text: sql.slice(start, end).replace(/./g, ' ') }] : [];
  });
  return edited(sql, edits);
}

const UNPARSED =
  'DuckDB cannot parse this, so it cannot be checked for Athena. It is translated all the same: / never divides as integers, for one.';

function differencesOf(
  { sql, storedAs }: Select,
  tree: Node | undefined,
  tables: ReadonlyMap<string, readonly Column[]>,
): Difference[] {
  if (!tree) return [{ line: 0, problem: UNPARSED }];
  const tokens = tokensOf(sql, 'duckdb');
  const indexes = new Map(tokens.map(({ start }, index) => [start, index]));
  const found = spellingProblems(tokens).map(({ token, problem }) => ({ offset: token.start, problem }));
  const review: Review = {
    tokens,
    kinds: new Map(),
    indexOf: ({ query_location: location }) =>
      location === undefined ? -1 : (indexes.get(positionIn(sql, location)) ?? -1),
    warn(node, problem) {
      const placed = nodesIn<Node>(node.select_list ?? node).find(
        (each) => each.query_location !== undefined,
      );
      found.push({ offset: positionIn(sql, placed?.query_location), problem });
      return 'any';
    },
  };
  for (const column of columnsOfQuery({ review, tables }, tree)) {
    const problem = storedAs ? problemInStoring(review, column, storedAs) : problemInShowing(column);
    if (problem) review.warn(column.node, problem);
  }
  const differences = found
    .sort((a, b) => a.offset - b.offset)
    .map(({ offset, problem }) => ({ line: sql.slice(0, offset).split('\n').length - 1, problem }));
  return [...new Map(differences.map((each) => [`${each.line} ${each.problem}`, each])).values()];
}

function problemInStoring(review: Review, column: Column, shape: Shape): string | undefined {
  const [, type] = shape.find(([name]) => name.toLowerCase() === column.name) ?? [];
  if (type === undefined) return undefined;
  const problem = castProblem(review, column, kindOfType(type), Number(/,\s*(\d+)\)$/.exec(type)?.[1] ?? 0));
  return problem && `The column ${column.name} is stored as ${type}. ${problem}`;
}

function problemInShowing({ kind }: Column): string | undefined {
  if (kind === 'midnight')
    return 'This is a timestamp on DuckDB and a date on Athena. Write CAST(x AS DATE).';
  if (/^(days|hours)$|list$/.test(kind))
    return `Athena shows ${kind === 'list' ? 'a' : 'an'} ${nounOf(kind)} in another way. Select a number or a text, with date_diff or array_join.`;
  return undefined;
}
