import { dialectFault } from '../bronze/file-kind.ts';
import { resultType, SOURCE_TYPES, transformOf } from '../iceberg/transform.ts';
import type { Analysis } from './analysis.ts';
import { chanceFaults } from './chance-in-batches.ts';
import type { Dataset } from './dataset.ts';
import {
  type Graph,
  inBuildOrder,
  isBatched,
  isReference,
  relationsOf,
  sourcesIn,
  upstreamOf,
} from './graph.ts';
import { type Check, type Model, partitionedColumns, type Relation } from './model.ts';
import { columnNames, hasHistory, historyName, replacedPer, type Source, stagedName } from './source.ts';

// What would stop a dataset from working, each as a sentence with its remedy.

/** Names of the tables that the pipeline makes beside the models while it builds them. */
export const isWorkingTable = (name: string): boolean => /^quarantine$|^(staged|triaged)_/.test(name);

/** The names that it takes and that other datasets, or the operations tables, already have. */
export function* clashes(
  { name, models, analyses }: Dataset,
  others: readonly Pick<Dataset, 'name' | 'analyses'>[],
  databases: readonly string[],
  reserved: readonly Analysis[],
): Generator<string> {
  if (others.some((other) => other.name === name)) {
    yield `There is already a dataset ${name}. Choose another name.`;
    return;
  }
  const taken = [...others.flatMap((other) => other.analyses), ...reserved].map((each) => each.name);
  for (const analysis of analyses.filter((each) => taken.includes(each.name))) {
    yield `There is already an analysis ${analysis.name}. Choose another name.`;
  }
  for (const database of new Set(models.map((model) => model.database.name))) {
    if (databases.includes(database)) yield `There is already a database ${database}. Choose another name.`;
  }
}

export function* faultsOfSources(dataset: Dataset): Generator<string> {
  for (const source of dataset.sources) yield* faultsOfSource(dataset, source);
  const histories = dataset.sources.filter(hasHistory).map(historyName);
  for (const { name } of relationsOf(dataset)) {
    if (isWorkingTable(name) || histories.includes(name))
      yield `The table name ${name} is the pipeline's own. Choose another.`;
  }
}

function* faultsOfSource(dataset: Dataset, source: Source): Generator<string> {
  const { calendar } = dataset;
  const { name, key, orderBy, deleteWhen, link } = source;
  const dialect = dialectFault(source);
  if (dialect) yield `In the source ${name}, ${dialect}`;
  const named = {
    key,
    orderBy,
    link: link ? [link] : [],
    lookups: source.lookups?.map(({ column }) => column),
    referencedBy: source.referencedBy,
    snapshot: replacedPer(source),
  };
  for (const [option, names = []] of Object.entries(named)) {
    for (const column of names.filter((each) => !columnNames(source).includes(each))) {
      yield `The ${option} of the source ${name} has ${column}, which is not among its columns. Declare it.`;
    }
  }
  for (const field of source.required.filter((each) => !source.fields.includes(each))) {
    yield `The source ${name} requires ${field}, which it does not read from files. Declare it.`;
  }
  if (key.length === 0 && (orderBy || deleteWhen)) {
    yield `The source ${name} has ${orderBy ? 'orderBy' : 'deleteWhen'}, which compares the rows of one key. Give it a key.`;
  }
  if (source.parent !== undefined) yield* parentFaults(dataset, source);
  if (source.unchanged !== undefined) yield* unchangedFaults(source);
  if ((link || source.scope) && !(link && calendar && columnNames(calendar.source).includes(link))) {
    yield `The source ${name} has a link or a scope. Give the dataset a calendar that has the link's column.`;
  }
}

function* parentFaults(dataset: Dataset, source: Source): Generator<string> {
  const { name, records } = source;
  const parent = dataset.sources.find((each) => each.name === source.parent);
  if (!parent) {
    yield `The parent of the source ${name} is ${source.parent}, which is no source. Name the one whose rows hold its own.`;
  } else if (!records?.startsWith(parent.records ? `${parent.records}.` : '')) {
    yield `The source ${name} has the parent ${parent.name}. Give it \`records\` that lie within the rows of that, such as "${parent.records ? `${parent.records}.` : ''}lines".`;
  } else if (!parent.files) {
    yield `The source ${parent.name} is the parent of ${name}, so both read the same files. Give it \`files\`.`;
  } else if (isReference(dataset, source) && !isReference(dataset, parent)) {
    yield `The source ${name} lacks the batch column that its parent has. Declare it, with from: '_parent.${dataset.batchColumn}'.`;
  }
}

function* unchangedFaults(source: Source): Generator<string> {
  const { name, key, snapshot, columns, derived = {} } = source;
  if (key.length === 0 || snapshot)
    yield `The source ${name} has \`unchanged\`, which is for a change feed. Give it a key, and no \`snapshot\`.`;
  for (const column of Object.keys(derived).filter((each) => Object.hasOwn(columns, each)))
    yield `The source ${name} has \`unchanged\`, so it needs ${column} as it was read. Give the derived column another name.`;
}

export function faultsOfTables(graph: Graph): string[] {
  const none =
    graph.models.length > 0
      ? []
      : ['It publishes no table. Add one to `tables`, or to silver/ or gold/ in its `sqlFolder`.'];
  return [
    ...none,
    ...graph.models.flatMap((model) => [...columnFaults(model)]),
    ...batchFaults(graph),
    ...chanceFaults(graph),
  ];
}

function* columnFaults(model: Model): Generator<string> {
  const { name: table, key, partitionBy, columns } = model;
  for (const name of new Set([...key, ...partitionedColumns(model)])) {
    if (!Object.hasOwn(columns, name))
      yield `The table ${table} is keyed or partitioned by ${name}, which is not among its columns. Select it.`;
  }
  const earlier = new Map<string, string>();
  for (const entry of partitionBy) {
    const transform = transformOf(entry);
    const { name, column } = transform;
    const type = Object.hasOwn(columns, column) ? columns[column]?.type : undefined;
    if (type && !resultType(transform, type)) {
      yield name === 'identity'
        ? `The table ${table} is partitioned by ${column}, a ${type}. Partition by int, string or date columns, or by ${type === 'timestamp' ? `day(${column})` : 'a transform such as bucket(16, id)'}.`
        : `The table ${table} is partitioned by ${entry}, and ${column} is a ${type}. Give ${name} one of these types: ${SOURCE_TYPES[name].join(', ')}.`;
    }
    // Iceberg's own library refuses a spec that has both.
    const kind = `${['identity', 'bucket', 'truncate'].includes(name) ? name : 'time'} ${column}`;
    if (earlier.has(kind))
      yield `The table ${table} is partitioned by both ${earlier.get(kind)} and ${entry}. Keep one.`;
    earlier.set(kind, entry);
  }
}

function* batchFaults(graph: Graph): Generator<string> {
  const { batchColumn, sources, models } = graph;
  if (batchColumn === undefined) return;
  if (sources.every((source) => isReference(graph, source))) {
    yield `No source has the batch column ${batchColumn}. Add it to the columns of one, or derive it.`;
    return;
  }
  const batchedSources = (reader: Relation | Check): string[] =>
    sourcesIn(graph, reader).flatMap((source) => (isReference(graph, source) ? [] : [stagedName(source)]));
  const seesBatches = (relation: Relation): boolean =>
    inBuildOrder(graph, [relation]).some((each) => batchedSources(each).length > 0);
  /** Through steps too, which are built wherever they are read. */
  const spanningInputs = (reader: Relation | Check): Relation[] =>
    upstreamOf(graph, reader).flatMap((input) => {
      if (!isBatched(graph, input)) return seesBatches(input) ? [input] : [];
      return graph.intermediates.includes(input) ? spanningInputs(input) : [];
    });

  for (const model of models) {
    const { name } = model;
    const batched = isBatched(graph, model);
    if (batched && !seesBatches(model))
      yield `The table ${name} reads no source that has ${batchColumn}. Do not partition it by that.`;
    if (batched && !['int', 'date'].includes(model.columns[batchColumn]?.type ?? 'int'))
      yield `The batch column ${name}.${batchColumn} must be an int or a date.`;
    for (const reader of [model, ...(model.checks ?? [])]) {
      const it = reader === model ? 'it' : `its check "${reader.name}"`;
      for (const source of batched ? [] : batchedSources(reader)) {
        yield `The table ${name} spans batches, so ${it} cannot read ${source}. Partition it by ${batchColumn}, or have it read a table that is.`;
      }
      for (const input of new Set(batched ? spanningInputs(reader) : [])) {
        yield `The table ${name} is built batch by batch, so ${it} cannot read ${input.name}, which spans batches. Do not partition it by ${batchColumn}.`;
      }
    }
  }
}
