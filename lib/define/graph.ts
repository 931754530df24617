import { weaklyMemoised } from '../collections.ts';
import type { Buildable } from '../engines/engine.ts';
import { identifier, wordsOf } from '../sql.ts';
import type { Dataset } from './dataset.ts';
import { batchColumnOf } from './dataset.ts';
import { inputName, type TableInput } from './inputs.ts';
import type { Check, Model, Relation } from './model.ts';
import { type Parsed, parseSelects } from './parse-tree.ts';
import type { Located } from './provenance.ts';
import { locatedName, withProvenance } from './provenance.ts';
import {
  columnNames,
  hasHistory,
  historyName,
  isHidden,
  type Lookup,
  type Source,
  stagedName,
} from './source.ts';

// What reads what in a dataset, and which parts are computed batch by batch.

/** A dataset with its SQL parsed. A check is parsed as the SELECT that `checkSelect` gives. */
export interface Graph extends Dataset {
  readonly parsed: ReadonlyMap<Relation | Check | Lookup, Parsed>;
  /** Each one's SELECT as it is run, which differs where it names `_path`, `_row` or `_file_date`. */
  readonly located: ReadonlyMap<Relation | Check | Lookup, Located>;
}

const checkSelect = (model: Relation, check: Check): string =>
  'sql' in check ? check.sql : `SELECT *, (${check.failsWhen}\n) AS _fails FROM ${identifier(model.name)}`;

export const graphOf: (dataset: Dataset) => Promise<Graph> = weaklyMemoised(parse);

async function parse(dataset: Dataset): Promise<Graph> {
  const selects = new Map<Relation | Check | Lookup, string>();
  for (const relation of relationsOf(dataset)) selects.set(relation, relation.sql);
  for (const model of dataset.models)
    for (const check of model.checks ?? []) selects.set(check, checkSelect(model, check));
  for (const lookup of dataset.sources.flatMap((source) => source.lookups ?? []))
    selects.set(lookup, `SELECT ${lookup.sql}`);
  const trees = await parseSelects([...selects.values()]);
  const readers = [...selects.keys()];
  const located = withProvenance(
    Array.from(selects, ([reader, sql], at) => ({
      sql,
      tree: trees[at]?.tree,
      step: dataset.intermediates.find((step) => step === reader)?.name,
      declared:
        'columns' in reader
          ? [...Object.keys((reader as Model).columns), ...(reader as Model).key]
          : undefined,
    })),
    sourceTables(dataset),
  );
  return {
    ...dataset,
    parsed: new Map(readers.map((each, at) => [each, trees[at] as Parsed])),
    located: new Map(readers.map((each, at) => [each, located[at] as Located])),
  };
}

/** The columns that models read of a source, in order. One that finds its batch through the calendar has that first. */
export function stagedColumns(dataset: Dataset, source: Source): string[] {
  const isLinked = !isReference(dataset, source) && !namesItsBatch(dataset, source);
  return [
    ...(isLinked ? [batchColumnOf(dataset)] : []),
    ...columnNames(source).filter((name) => !isHidden(name)),
  ];
}

/** The columns of each table that a source gives, without provenance. */
export const sourceTables = weaklyMemoised(
  (dataset: Dataset): ReadonlyMap<string, readonly string[]> =>
    new Map(
      dataset.sources.flatMap((source): [string, string[]][] => {
        const columns = stagedColumns(dataset, source);
        const history: [string, string[]] = [historyName(source), [...columns, '_valid_from', '_valid_to']];
        return [[stagedName(source), columns], ...(hasHistory(source) ? [history] : [])];
      }),
    ),
);

/** The tables of other datasets that it reads itself. */
export const inputsIn = (graph: Graph, reader: Reader): TableInput[] =>
  (graph.inputs ?? []).filter((input) => reads(graph, reader, inputName(input)));

/** The sources' tables that it may read. SQL that is not understood in full may read any that it mentions. */
export function sourceTablesIn(graph: Graph, reader: Reader): string[] {
  const words = readsOutside(graph, reader) ? wordsOf(sqlOf(graph, reader)) : undefined;
  return [...sourceTables(graph).keys()].filter((name) => reads(graph, reader, name) || words?.has(name));
}

/** Table functions that make their rows of their arguments alone. */
const CLOSED_FUNCTIONS = /^(unnest|range|generate_series|repeat|json_each|json_tree)$/i;

/** Whether it may read what is not the dataset's, such as a file, which can change without a run seeing it. */
export function readsOutside(graph: Graph, reader: Reader): boolean {
  const { tree, reads = [], tableFunctions = [] } = graph.parsed.get(reader) ?? {};
  const isKnown = (name: string): boolean =>
    sourceTables(graph).has(name) ||
    (graph.inputs ?? []).some((input) => inputName(input) === name) ||
    relationsOf(graph).some((each) => each.name === name);
  return !tree || ![...reads].every(isKnown) || !tableFunctions.every((name) => CLOSED_FUNCTIONS.test(name));
}

/** The SELECT of a relation or of a check's query, as it is run. */
export const sqlOf = (graph: Graph, reader: Reader): string => graph.located.get(reader)?.sql ?? '';

/** Whether any SQL reads the provenance of a source's table. */
export const isLocated = (graph: Graph, table: string): boolean =>
  [...graph.located.values()].some(({ located }) => located.has(table));

/** The name under which a table has all that any SQL reads of it, provenance included. */
export const fullNameOf = (graph: Graph, table: string): string =>
  isLocated(graph, table) ? locatedName(table) : table;

/** A check with the SQL that is run for it. */
export function runnableCheck(graph: Graph, check: Check): Check {
  const sql = sqlOf(graph, check);
  if ('sql' in check) return { ...check, sql };
  return { ...check, failsWhen: sql.slice(sql.indexOf('('), sql.lastIndexOf(' AS _fails')) };
}

export const isModel = (relation: Relation): relation is Model => 'columns' in relation;

export const relationsOf = (dataset: Dataset): Relation[] => [...dataset.intermediates, ...dataset.models];

/** The steps that it reads, itself or through other steps, in build order. */
export const stepsBehind = (graph: Graph, relation: Relation): Relation[] =>
  inBuildOrder(graph, upstreamOf(graph, relation), isModel).filter((each) => !isModel(each));

export const namesCollation = (sql: string): boolean => /\bcollate\b/i.test(sql);

/** Whether a collation may reach the relation's columns: its own SQL names one, or that of a step which it reads. */
export const isCollated = (graph: Graph, relation: Relation): boolean =>
  [relation, ...stepsBehind(graph, relation)].some(({ sql }) => namesCollation(sql));

/** The relation as an engine computes it. */
export const buildableOf = (graph: Graph, relation: Relation): Buildable => ({
  ...relation,
  sql: sqlOf(graph, relation),
  isCollated: isCollated(graph, relation),
});

export const checksOf = (relation: Relation): readonly Check[] =>
  (isModel(relation) && relation.checks) || [];

type Reader = Relation | Check | Lookup;

/** Whether a model, an intermediate, a check or a lookup reads the table of this name. */
export const reads = (graph: Graph, reader: Reader, name: string): boolean =>
  graph.parsed.get(reader)?.reads.has(name) ?? false;

/** Each walk through a graph asks again, and a run makes hundreds. */
const upstreams = new WeakMap<Graph, Map<Reader, readonly Relation[]>>();

/** The models and intermediates that a relation or a check reads. */
export function upstreamOf(graph: Graph, reader: Reader): readonly Relation[] {
  const known = upstreams.get(graph) ?? new Map<Reader, readonly Relation[]>();
  const upstream = known.get(reader) ?? relationsOf(graph).filter(({ name }) => reads(graph, reader, name));
  upstreams.set(graph, known.set(reader, upstream));
  return upstream;
}

/** The sources whose kept rows or history it reads. */
export const sourcesIn = (graph: Graph, reader: Reader): Source[] =>
  graph.sources.filter(
    (source) =>
      reads(graph, reader, stagedName(source)) ||
      (hasHistory(source) && reads(graph, reader, historyName(source))),
  );

/** Whether any of the dataset's SQL reads the source's history. */
export const readsHistory = (graph: Graph, source: Source): boolean =>
  hasHistory(source) && [...graph.parsed.keys()].some((reader) => reads(graph, reader, historyName(source)));

/** The sources that must be classified before this one. */
export function sourcesBefore(graph: Graph, source: Source): Source[] {
  const looked = (source.lookups ?? []).flatMap((lookup) => sourcesIn(graph, lookup));
  const before = [...looked, ...ancestorsOf(graph, source).slice(0, 1)];
  return source.link && graph.calendar ? [graph.calendar.source, ...before] : before;
}

/** Its parent, and that one's, and so on. */
export function ancestorsOf(dataset: Dataset, source: Source): Source[] {
  const parent = dataset.sources.find(({ name }) => name === source.parent);
  return parent ? [parent, ...ancestorsOf(dataset, parent)] : [];
}

export const namesItsBatch = (dataset: Dataset, source: Source): boolean =>
  columnNames(source).some((name) => name === dataset.batchColumn);

/** A reference source belongs to no batch: it is always classified whole. The calendar is one. */
export function isReference(dataset: Dataset, source: Source): boolean {
  return source === dataset.calendar?.source || !(source.link || namesItsBatch(dataset, source));
}

/**
 * A model is batched if it is partitioned by the batch column. An intermediate is if it reads a batched source.
 * One that reads only batched tables sees them whole, unless it is needed within the batches.
 */
export function isBatched(graph: Graph, relation: Relation): boolean {
  const isPartitioned = (model: Model): boolean =>
    model.partitionBy.some((name) => name === graph.batchColumn);
  const readsSource = (each: Relation): boolean =>
    sourcesIn(graph, each).some((source) => !isReference(graph, source)) ||
    upstreamOf(graph, each).some((upstream) => !isModel(upstream) && readsSource(upstream));
  if (isModel(relation)) return isPartitioned(relation);
  if (readsSource(relation)) return true;
  if (!upstreamOf(graph, relation).some((upstream) => isBatched(graph, upstream))) return false;
  if (graph.independentBatches) return true;
  const within = [
    ...withCheckInputs(graph, graph.models.filter(isPartitioned)),
    ...graph.intermediates.filter(readsSource),
  ];
  return inBuildOrder(graph, within).includes(relation);
}

/** The given relations and all that they read, each after its inputs. Reading stops at a `boundary`. */
export function inBuildOrder(
  graph: Graph,
  relations: readonly Relation[],
  boundary: (relation: Relation) => boolean = () => false,
): Relation[] {
  const seen = new Set<Relation>();
  const visit = (relation: Relation): Relation[] => {
    if (seen.has(relation)) return [];
    seen.add(relation);
    return [...(boundary(relation) ? [] : upstreamOf(graph, relation).flatMap(visit)), relation];
  };
  return relations.flatMap(visit);
}

/** The models, and the relations that their checks read. A check may read a table that is made from its own. */
const withCheckInputs = (graph: Graph, models: readonly Model[]): Relation[] => [
  ...models,
  ...models.flatMap(checksOf).flatMap((check) => upstreamOf(graph, check)),
];

/** The given sources and those that their classification reads, each after its inputs. */
function inSourceOrder(graph: Graph, sources: readonly Source[]): Source[] {
  const visit = (source: Source): Source[] => [...sourcesBefore(graph, source).flatMap(visit), source];
  return [...new Set(sources.flatMap(visit))];
}

export const batchedModels = (graph: Graph): Model[] =>
  graph.models.filter((model) => isBatched(graph, model));

export const unbatchedModels = (graph: Graph): Model[] =>
  graph.models.filter((model) => !isBatched(graph, model));

/** The batched relations that unbatched models, or their checks, read whole. */
export function rollupsOf(graph: Graph): Relation[] {
  const batched = (relation: Relation): boolean => isBatched(graph, relation);
  return inBuildOrder(graph, withCheckInputs(graph, unbatchedModels(graph)), batched).filter(batched);
}

/** All that is built for each batch, in order. */
export const relationsOfBatches = (graph: Graph): Relation[] =>
  inBuildOrder(graph, [...withCheckInputs(graph, batchedModels(graph)), ...rollupsOf(graph)]);

/** The reference sources that the batches depend on. */
export function referencesOfBatches(graph: Graph): Source[] {
  const readers = [...relationsOfBatches(graph), ...batchedModels(graph).flatMap(checksOf)];
  const read = [
    ...readers.flatMap((reader) => sourcesIn(graph, reader)),
    ...graph.sources.filter((source) => !isReference(graph, source)),
  ];
  return inSourceOrder(graph, read).filter((source) => isReference(graph, source));
}
