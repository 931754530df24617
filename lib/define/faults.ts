import type { Analysis } from './analysis.ts';
import type { Dataset } from './dataset.ts';
import type { Graph } from './graph.ts';
import { inBuildOrder, isBatched, isReference, sourcesIn, upstreamOf } from './graph.ts';
import type { Model, Relation } from './model.ts';
import { columnNames, stagedName } from './source.ts';

/** Names of the tables that the pipeline makes beside the models while it builds them. */
const WORKING_TABLE = /^quarantine$|^(staged|triaged)_/;

/** What would stop a declaration from working beside the others, each as a sentence with its remedy. */
export function faultsOf(
  dataset: Graph,
  others: readonly Dataset[],
  reserved: readonly Analysis[],
): string[] {
  const faults = [...clashes(dataset, others, reserved), ...undeclaredColumns(dataset)];
  const circular = dataset.models.filter((model) => readsItself(dataset, model)).map(({ name }) => name);
  if (circular.length === 0) return [...faults, ...batchFaults(dataset)];
  return [
    ...faults,
    `These tables read themselves, directly or through one another: ${circular.join(', ')}. Break the cycle.`,
  ];
}

function* clashes(
  { name, models, analyses }: Dataset,
  others: readonly Dataset[],
  reserved: readonly Analysis[],
): Generator<string> {
  if (others.some((other) => other.name === name))
    yield `There is already a dataset ${name}. Choose another name.`;
  const taken = [...others.flatMap((other) => other.analyses), ...reserved].map((each) => each.name);
  for (const analysis of analyses.filter((each) => taken.includes(each.name))) {
    yield `There is already an analysis ${analysis.name}. Choose another name.`;
  }
  for (const model of models) {
    if (WORKING_TABLE.test(model.name))
      yield `The table name ${model.name} is the pipeline's own. Choose another.`;
  }
}

function* undeclaredColumns({ sources, models }: Dataset): Generator<string> {
  for (const source of sources) {
    for (const name of source.key.filter((each) => !columnNames(source).includes(each))) {
      yield `The key of the source ${source.name} has ${name}, which is not among its columns. Declare it.`;
    }
  }
  for (const { name: table, key, partitionBy, columns } of models) {
    for (const name of new Set([...key, ...partitionBy])) {
      const type = columns[name]?.type;
      if (!type)
        yield `The table ${table} is keyed or partitioned by ${name}, which is not among its columns. Declare it.`;
      else if (partitionBy.includes(name) && type !== 'int' && type !== 'string') {
        yield `The table ${table} is partitioned by ${name}, a ${type}. Partition by int or string columns.`;
      }
    }
  }
}

const readsItself = (graph: Graph, model: Model): boolean =>
  inBuildOrder(graph, [model]).some((each) => upstreamOf(graph, each).includes(model));

function* batchFaults(dataset: Graph): Generator<string> {
  const { batchColumn, sources, models } = dataset;
  if (batchColumn === undefined) return;
  const batchedSources = (relation: Relation): string[] =>
    sourcesIn(dataset, relation).flatMap((source) =>
      isReference(dataset, source) ? [] : [stagedName(source)],
    );
  const seesBatches = (relation: Relation): boolean =>
    inBuildOrder(dataset, [relation]).some((each) => batchedSources(each).length > 0);

  if (sources.every((source) => isReference(dataset, source))) {
    yield `No source has the batch column ${batchColumn}. Add it to the columns of one, or derive it.`;
    return;
  }
  for (const model of models) {
    const { name } = model;
    if (!isBatched(dataset, model)) {
      for (const source of batchedSources(model)) {
        yield `The table ${name} spans batches, so it cannot read ${source}. Partition it by ${batchColumn}, or have it read a table that is.`;
      }
      continue;
    }
    if (model.columns[batchColumn]?.type !== 'int')
      yield `The batch column ${name}.${batchColumn} must be an int.`;
    if (!seesBatches(model))
      yield `The table ${name} reads no source that has ${batchColumn}. Do not partition it by that.`;
    for (const input of upstreamOf(dataset, model).filter(
      (each) => !isBatched(dataset, each) && seesBatches(each),
    )) {
      yield `The table ${name} is built batch by batch, so it cannot read ${input.name}, which spans batches. Do not partition it by ${batchColumn}.`;
    }
  }
}
