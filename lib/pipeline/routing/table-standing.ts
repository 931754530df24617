import { isBatched, rollupsOf, stepsBehind } from '../../define/graph.ts';
import type { Relation } from '../../define/model.ts';
import { qualifiedName, tableDefinition } from '../../define/model.ts';
import { currentSnapshot, hasRowsOf } from '../../iceberg/metadata.ts';
import type { Ledger, TableRecord } from '../../state/ledger.ts';
import { UNPLACED } from '../../state/ledger.ts';
import type { TaskContext } from '../../state/task-context.ts';
import type { Doubt, UpdateTask } from '../../update/job.ts';
import { unsteadinessOf } from '../../update/unsteadiness.ts';
import { checksName } from './versions.ts';

/** What the route step finds out about the stored tables, before any row is read. */
export interface Standing {
  /** For the next ledger. */
  readonly records: Readonly<Record<string, TableRecord>>;
  /** Whether every batch must be looked at, whatever its files. */
  readonly needsAllBatches: boolean;
  /** Those that hold in a task of these batches. */
  doubtsIn(batches: readonly string[]): Record<string, Doubt>;
  readonly lastChecks: NonNullable<UpdateTask['lastChecks']>;
}

const ALTERED: Doubt = { reason: 'another writer has changed it', isAltered: true };

/** `batches` are all that the dataset has. */
export async function standingOf(
  { lake, dataset, run }: TaskContext,
  last: Ledger,
  versions: Readonly<Record<string, string>>,
  hasPrevious: boolean,
  batches: readonly string[],
): Promise<Standing> {
  const isEdited = (name: string): boolean => last.versions?.[name] !== versions[name];
  const due = dataset.models.filter(({ name }) => last.refreshed?.[name] === run.startedAt);
  const refreshed = new Set(due.flatMap((model) => [...stepsBehind(dataset, model), model]));
  const tables = await Promise.all(dataset.models.map((model) => lake.catalog.load(tableDefinition(model))));
  const found = dataset.models.map((model, at) => {
    const [record, metadata] = [last.tables?.[qualifiedName(model)], tables[at]?.metadata];
    const snapshot = metadata && currentSnapshot(metadata);
    const isAsLeft = metadata !== undefined && hasRowsOf(metadata, snapshot, record?.snapshotId);
    const doubtful = isAsLeft ? (record?.doubtful ?? []) : isBatched(dataset, model) ? batches : [UNPLACED];
    const next: TableRecord = { snapshotId: snapshot && String(snapshot['snapshot-id']), doubtful };
    return {
      model,
      isAsLeft,
      isMissing: !snapshot,
      next,
      checks: isEdited(checksName(model)) ? undefined : record?.checks,
    };
  });
  const stored = [...new Set([...dataset.models, ...rollupsOf(dataset)])];
  const unsteady = new Map(
    await Promise.all(
      stored.map(async (relation) => [relation, await unsteadinessOf(dataset, relation)] as const),
    ),
  );

  function doubtOf(relation: Relation, own: readonly string[]): Doubt | undefined {
    const table = found.find(({ model }) => model === relation);
    if (!hasPrevious || !Object.hasOwn(last.versions ?? {}, relation.name))
      return { reason: 'nothing is known of its stored rows', isAltered: true };
    if (table?.next.doubtful?.some((batch) => own.includes(batch))) return ALTERED;
    // The tables that span batches read all of it.
    if (table && !table.isAsLeft && own.includes(UNPLACED)) return ALTERED;
    if (refreshed.has(relation)) return { reason: 'it is time to refresh it' };
    const isNew = !own.includes(UNPLACED) && !own.some((batch) => batch in last.fingerprints);
    const reason = isEdited(relation.name)
      ? 'its SQL has changed'
      : isNew
        ? 'its batches are new'
        : unsteady.get(relation);
    return reason ? { reason } : undefined;
  }

  return {
    records: Object.fromEntries(found.map(({ model, next }) => [qualifiedName(model), next])),
    needsAllBatches:
      stored.some(
        (relation) =>
          isBatched(dataset, relation) &&
          (isEdited(relation.name) || isEdited(checksName(relation)) || refreshed.has(relation)),
      ) || found.some(({ model, isMissing }) => isMissing && isBatched(dataset, model)),
    doubtsIn: (own) =>
      Object.fromEntries(
        stored.flatMap((relation) => {
          const doubt = doubtOf(relation, own);
          return doubt ? [[relation.name, doubt]] : [];
        }),
      ),
    lastChecks: Object.fromEntries(
      found.flatMap(({ model, checks }) => (checks ? [[model.name, checks]] : [])),
    ),
  };
}
