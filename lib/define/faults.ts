import { dialectFault } from '../bronze/file-kind.ts';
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
import type { Check, Model, Relation } from './model.ts';
import { columnNames, hasHistory, historyName, type Source, stagedName } from './source.ts';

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

function* faultsOfSource({ calendar }: Dataset, source: Source): Generator<string> {
  const { name, key, orderBy, deleteWhen, link } = source;
  const dialect = dialectFault(source);
  if (dialect) yield `In the source ${name}, ${dialect}`;
  const named = {
    key,
    orderBy,
    link: link ? [link] : [],
    lookups: source.lookups?.map(({ column }) => column),
    referencedBy: source.referencedBy,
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
  if ((link || source.scope) && !(link && calendar && columnNames(calendar.source).includes(link))) {
    yield `The source ${name} has a link or a scope. Give the dataset a calendar that has the link's column.`;
  }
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

function* columnFaults({ name: table, key, partitionBy, columns }: Model): Generator<string> {
  for (const name of new Set([...key, ...partitionBy])) {
    const type = Object.hasOwn(columns, name) ? columns[name]?.type : undefined;
    if (!type) {
      yield `The table ${table} is keyed or partitioned by ${name}, which is not among its columns. Select it.`;
    } else if (partitionBy.includes(name) && !['int', 'string', 'date'].includes(type)) {
      yield `The table ${table} is partitioned by ${name}, a ${type}. Partition by int, string or date columns.`;
    }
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
