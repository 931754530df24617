import { withoutText } from '../sql.ts';
import type { Dataset } from './dataset.ts';
import type { Model, Relation } from './model.ts';
import { columnNames, type Source, stagedName } from './source.ts';

// What reads what in a dataset, and which parts are computed batch by batch.

export const isModel = (relation: Relation): relation is Model => 'columns' in relation;

function namesRead(sql: string): Set<string | undefined> {
  const code = withoutText(sql);
  return new Set([...code.matchAll(/\b(?:FROM|JOIN)\s+"?(\w+)/gi)].map((match) => match[1]));
}

/** The models and intermediates that a relation reads. */
export function upstreamOf(dataset: Dataset, relation: Relation): Relation[] {
  const names = namesRead(relation.sql);
  return [...dataset.intermediates, ...dataset.models].filter((each) => names.has(each.name));
}

/** The sources that a piece of SQL reads. */
export function sourcesIn(dataset: Dataset, sql: string): Source[] {
  const names = namesRead(sql);
  return dataset.sources.filter((source) => names.has(stagedName(source)));
}

/** The sources that must be triaged before this one. */
export function sourcesBefore(dataset: Dataset, source: Source): Source[] {
  const looked = (source.lookups ?? []).flatMap((lookup) => sourcesIn(dataset, lookup.sql));
  return source.link && dataset.calendar ? [dataset.calendar.source, ...looked] : looked;
}

export const namesItsBatch = (dataset: Dataset, source: Source): boolean =>
  columnNames(source).some((name) => name === dataset.batchColumn);

/** A reference source belongs to no batch: it is always triaged whole. The calendar is one. */
export function isReference(dataset: Dataset, source: Source): boolean {
  return source === dataset.calendar?.source || !(source.link || namesItsBatch(dataset, source));
}

/** A model is batched if it is partitioned by the batch column, an intermediate if anything that it reads is. */
export function isBatched(dataset: Dataset, relation: Relation): boolean {
  if (isModel(relation)) return relation.partitionBy.some((name) => name === dataset.batchColumn);
  return (
    sourcesIn(dataset, relation.sql).some((source) => !isReference(dataset, source)) ||
    upstreamOf(dataset, relation).some((upstream) => isBatched(dataset, upstream))
  );
}

/** The given relations and all that they read, each after its inputs. Reading stops at a `boundary`. */
export function inBuildOrder(
  dataset: Dataset,
  relations: readonly Relation[],
  boundary: (relation: Relation) => boolean = () => false,
): Relation[] {
  const seen = new Set<Relation>();
  const visit = (relation: Relation): Relation[] => {
    if (seen.has(relation)) return [];
    seen.add(relation);
    return [...(boundary(relation) ? [] : upstreamOf(dataset, relation).flatMap(visit)), relation];
  };
  return relations.flatMap(visit);
}

/** The given sources and those that their triage reads, each after its inputs. */
export function inSourceOrder(dataset: Dataset, sources: readonly Source[]): Source[] {
  const visit = (source: Source): Source[] => [...sourcesBefore(dataset, source).flatMap(visit), source];
  return [...new Set(sources.flatMap(visit))];
}

export const batchedModels = (dataset: Dataset): Model[] =>
  dataset.models.filter((model) => isBatched(dataset, model));

export const unbatchedModels = (dataset: Dataset): Model[] =>
  dataset.models.filter((model) => !isBatched(dataset, model));

/** The batched relations that spanning models read. Each is kept whole between runs, in one file. */
export function rollupsOf(dataset: Dataset): Relation[] {
  const batched = (relation: Relation): boolean => isBatched(dataset, relation);
  return inBuildOrder(dataset, unbatchedModels(dataset), batched).filter(batched);
}

/** The reference sources that the batches depend on. */
export function referencesOfBatches(dataset: Dataset): Source[] {
  const relations = inBuildOrder(dataset, [...batchedModels(dataset), ...rollupsOf(dataset)]);
  const read = [
    ...relations.flatMap((relation) => sourcesIn(dataset, relation.sql)),
    ...dataset.sources.filter((source) => !isReference(dataset, source)),
  ];
  return inSourceOrder(dataset, read).filter((source) => isReference(dataset, source));
}
