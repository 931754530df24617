import { memoised, weaklyMemoised } from '../../collections.ts';
import { functionsOfDuckDb, volatileIn } from '../../define/functions.ts';
import type { Graph } from '../../define/graph.ts';
import {
  inBuildOrder,
  isBatched,
  isModel,
  namesCollation,
  relationsOf,
  sourceTables,
  sqlOf,
  upstreamOf,
} from '../../define/graph.ts';
import { inputName } from '../../define/inputs.ts';
import type { Check, Model, Relation } from '../../define/model.ts';
import { nodesIn, parseSelects } from '../../define/parse-tree.ts';
import { locatedName } from '../../define/provenance.ts';
import { PROVENANCE } from '../../define/provenance-demands.ts';
import { sqlType } from '../../engines/duckdb/types.ts';
import type { ColumnId, Construct, Query, Scan } from './operator.ts';
import { columnValue, tablesIn } from './operator.ts';
import { translateQuery } from './query.ts';
import { combined } from './scalar.ts';
import { constructOf, NotUnderstood } from './translation.ts';

/** What is known of a model's or a check's SQL. */
export interface QueryFacts {
  /** Its steps are written into it. */
  readonly operator: Query;
  /** What makes it give other rows for the same inputs, if anything does. */
  readonly volatile?: Construct;
  /** A collation, under which rows that differ can share a group. */
  readonly collation?: Construct;
}

/** A CTE or a step is written out wherever it is read, which can double a statement at each level. */
const MAX_COLUMNS = 50_000;

/** The relations that are computed wherever a reader is: steps and, within a batch, tables that have no batches. */
export function inlinedInto(graph: Graph, reader: Relation | Check, isInBatch: boolean): Relation[] {
  const isInput = (relation: Relation): boolean =>
    isInBatch
      ? isModel(relation) && isBatched(graph, relation)
      : isModel(relation) || isBatched(graph, relation);
  return inBuildOrder(graph, upstreamOf(graph, reader), isInput).filter((relation) => !isInput(relation));
}

/** The names of the sources' tables, other datasets' tables, the models and the rollups that a reader is computed from. */
export function inputNames(graph: Graph, reader: Relation | Check, isInBatch: boolean): string[] {
  const inlined = inlinedInto(graph, reader, isInBatch);
  const read = new Set([reader, ...inlined].flatMap((each) => [...(graph.parsed.get(each)?.reads ?? [])]));
  const names = [
    ...sourceTables(graph).keys(),
    ...(graph.inputs ?? []).map(inputName),
    ...relationsOf(graph).flatMap((each) => (inlined.includes(each) ? [] : each.name)),
  ];
  return names.filter((name) => read.has(name));
}

const analysesOf = weaklyMemoised((graph: Graph) =>
  memoised((reader: Relation | Check) => memoised((isInBatch: boolean) => factsOf(graph, reader, isInBatch))),
);

export const analyse = (graph: Graph, reader: Relation | Check, isInBatch: boolean): Promise<QueryFacts> =>
  analysesOf(graph)(reader)(isInBatch);

async function factsOf(graph: Graph, reader: Relation | Check, isInBatch: boolean): Promise<QueryFacts> {
  const functions = await functionsOfDuckDb();
  const inlined = inlinedInto(graph, reader, isInBatch);
  const readers = [reader, ...inlined];
  const parsed = await parseSelects(readers.map((each) => sqlOf(graph, each)));
  const statements = readers.map((each, at) => ({ sql: sqlOf(graph, each), tree: parsed[at]?.tree }));
  const sources = sourceTables(graph);

  let ids = 0;
  function newId(): ColumnId {
    if (ids === MAX_COLUMNS) throw new NotUnderstood();
    return `c${ids++}`;
  }
  const scan = (table: string, columns: readonly string[]): Scan => ({
    kind: 'scan',
    table,
    outputs: columns.map((name) => ({ id: newId(), name })),
  });

  function table(name: string): Query | undefined {
    const source = [...sources].find(([each]) => name === each || name === locatedName(each));
    if (source) return scan(source[0], name === source[0] ? source[1] : [...source[1], ...PROVENANCE]);
    const input = graph.inputs?.find((each) => inputName(each) === name);
    if (input) return scan(name, Object.keys(input.columns));
    const relation = relationsOf(graph).find((each) => each.name === name);
    if (!relation) return undefined;
    // A step that reads no table, as a seed does, is like a table that never changes.
    const { tree, reads } = graph.parsed.get(relation) ?? {};
    const aliases = tree?.select_list?.map(({ alias = '' }) => alias.toLowerCase());
    if (inlined.includes(relation) && !isModel(relation) && reads?.size === 0 && aliases?.every(Boolean))
      return scan(name, aliases);
    if (inlined.includes(relation))
      return isModel(relation) ? cast(translate(relation), relation, newId) : translate(relation);
    if (isModel(relation)) return scan(name, Object.keys(relation.columns));
    return {
      kind: 'opaque',
      construct: { what: `the step ${name}, which is built batch by batch` },
      inputs: [scan(name, [])],
    };
  }

  function translate(own: Relation | Check): Query {
    const { sql = '', tree } = statements[readers.indexOf(own)] ?? {};
    if (!tree) throw new NotUnderstood();
    return translateQuery(
      { functions, sql, table, subquery: translateQuery, outer: () => undefined, newId },
      tree,
    );
  }

  const inputs = inputNames(graph, reader, isInBatch);
  return {
    operator: understood(() => translate(reader), inputs),
    volatile: await volatileAmong(graph, readers),
    collation: statements.some(({ sql }) => namesCollation(sql)) ? { what: 'COLLATE' } : undefined,
  };
}

/** The first call of a function such as `now` or `random`. */
export async function volatileAmong(
  graph: Graph,
  readers: readonly (Relation | Check)[],
): Promise<Construct | undefined> {
  const functions = await functionsOfDuckDb();
  for (const reader of readers)
    for (const node of nodesIn(graph.parsed.get(reader)?.tree)) {
      const name = volatileIn(node, functions);
      if (name) return constructOf({ sql: 'sql' in reader ? reader.sql : '' }, name, node);
    }
  return undefined;
}

/** The translation, if it is seen to read all the inputs. */
function understood(translate: () => Query, inputs: readonly string[]): Query {
  try {
    const operator = translate();
    const read = new Set(tablesIn(operator));
    if (inputs.every((name) => read.has(name))) return operator;
  } catch (error) {
    if (!(error instanceof NotUnderstood)) throw error;
  }
  const scans = inputs.map((table): Scan => ({ kind: 'scan', table, outputs: [] }));
  return { kind: 'opaque', construct: { what: 'SQL that Pitwall does not follow' }, inputs: scans };
}

/** A model's own columns, with their types. */
function cast(input: Query, { columns }: Model, newId: () => ColumnId): Query {
  const outputs = Object.entries(columns).map(([name, { type }]) => {
    const id = input.outputs?.find((output) => output.name === name)?.id;
    return {
      id: newId(),
      name,
      value: combined([id ? columnValue(id) : undefined], ([value]) => `CAST(${value} AS ${sqlType(type)})`),
    };
  });
  return { kind: 'select', input, conditions: [], groupings: [], outputs };
}
