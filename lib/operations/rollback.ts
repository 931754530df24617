import type { Dataset } from '../define/dataset.ts';
import { type TableDeclaration, tableDefinition } from '../define/model.ts';
import { UsageError } from '../errors.ts';
import { asStored, fieldsFor, type TableDefinition } from '../iceberg/commit.ts';
import { fieldsAt, predatesRebuild } from '../iceberg/evolution.ts';
import { ancestry, currentSnapshot, hasRowsOf, type Snapshot } from '../iceberg/metadata.ts';
import type { PartitionFilter } from '../iceberg/partition.ts';
import { byPartition, type ScannedFile, scan } from '../iceberg/scan.ts';
import type { Lake, Table } from '../iceberg/table.ts';
import { resultType, transformOf } from '../iceberg/transform.ts';
import { closeRun, NO_WORK } from '../observe/close-run.ts';
import type { RunSummary } from '../observe/run-summary.ts';
import { readErasures } from '../state/erasures.ts';
import { amended, compacted, filesIn, NO_FILES } from '../state/file-list.ts';
import { confirmLease, withLease } from '../state/lease.ts';
import type { Ledger } from '../state/ledger.ts';
import { fileListKey, readLedger } from '../state/ledger.ts';
import type { LedgerFile } from '../state/ledger-file.ts';
import { quarantine } from '../state/ops-tables.ts';
import type { PendingChange } from '../state/pending-change.ts';
import { publishChanges } from '../state/publication.ts';
import type { Moment } from '../state/published.ts';
import { type PublishedTable, publicationAt, tablesAt } from '../state/published.ts';
import { recover } from '../state/recovery.ts';
import { newRun, type RunContext } from '../state/run.ts';
import { rewriteFiles } from '../update/compact.ts';
import type { PastRun } from './past-runs.ts';

export interface Rollback {
  readonly summary: RunSummary;
  /** The paths of the bronze files whose arrival, change or removal is now held back. */
  readonly held: readonly string[];
  /** Whether the models or settings are no longer those of the target, so that the next run recomputes. */
  readonly modelsDiffer: boolean;
}

/** Publishes the dataset's tables as `target` left them, in new snapshots, and holds back what came since. */
export function rollBack(
  lake: Lake,
  dataset: Dataset,
  target: PastRun,
  onProgress: (activity: string) => void = () => {},
): Promise<Rollback> {
  return withLease({ lake, dataset, run: newRun() }, onProgress, async (context) => {
    if ((await readErasures(lake.store, dataset.name)).isUnfinished)
      throw new UsageError(`An erasure is not finished. Run \`pitwall erase ${dataset.name}\` first.`);
    const publication = await publicationAt(lake, dataset, target.at);
    if (!publication)
      throw new UsageError(`Nothing of ${dataset.name} was published by then. Choose a later run.`);
    const head = await confirmLease(context);
    await recover(context, head);
    const then = await readLedger(lake.store, publication);
    const now = await readLedger(lake.store, head);

    const changes: PendingChange[] = [];
    for (const table of [...dataset.models, quarantine]) {
      onProgress(`Restoring ${table.name}`);
      changes.push(await restore(context, table, target.at, publication.number));
    }
    const files = holdBack(await filesIn(lake.store, then.files), await filesIn(lake.store, now.files));
    const list = await compacted(
      lake.store,
      amended(NO_FILES, files),
      fileListKey(dataset.name, context.run.id),
    );
    const tables = await restoredRecords(context, then, {
      time: target.at,
      publications: publication.number,
    });
    const batches = [...Object.keys({ ...then.fingerprints, ...now.fingerprints }), ...head.unfinished];
    await publishChanges(context, changes, batches, {
      ...then,
      nextFileId: now.nextFileId,
      files: list,
      tables,
    });
    return {
      summary: await closeRun(context, { ...NO_WORK, rolledBackTo: target.runId }),
      held: files.filter((file) => file.held).map((file) => file.path),
      modelsDiffer: then.modelVersion !== now.modelVersion,
    };
  });
}

/** The records of the tables that get back just the rows which that ledger's run left in them. */
async function restoredRecords(
  { lake, dataset }: RunContext,
  then: Ledger,
  moment: Moment,
): Promise<Ledger['tables']> {
  const records = (await tablesAt(lake, dataset.models, moment)).flatMap(
    ({ table: { name, metadata }, snapshot }) => {
      const record = then.tables?.[name];
      const snapshotId = String(metadata['current-snapshot-id']);
      return hasRowsOf(metadata, snapshot, record?.snapshotId) ? [[name, { ...record, snapshotId }]] : [];
    },
  );
  return Object.fromEntries(records);
}

/** Rows are written anew: Iceberg's own clean-up may delete a file that a snapshot once removed. */
async function restore(
  { lake, dataset }: RunContext,
  declaration: TableDeclaration,
  time: number,
  publications: number,
): Promise<PendingChange> {
  const declared = tableDefinition(declaration);
  const table = await lake.catalog.load(declared);
  if (!table) return { table: declared.name, replaced: [], removed: [], added: [] };
  // All datasets publish to the quarantine, so its snapshots' publication numbers are not this one's.
  const shared = declaration === quarantine;
  const moment = { time, publications: shared ? Number.POSITIVE_INFINITY : publications };
  // An erasure in any dataset ends its history. The next run then brings it up to date.
  const oldest = ancestry(table.metadata).at(-1);
  if (shared && oldest?.['parent-snapshot-id'] && oldest['timestamp-ms'] > time)
    return { table: declared.name, replaced: [], removed: [], added: [] };
  const [earlier] = await tablesAt(lake, [declaration], moment);
  if (earlier && predatesRebuild(table.metadata, earlier.snapshot))
    return undoRebuild(lake, declared, earlier);
  const definition = asStored(declared, table);
  const snapshots = [currentSnapshot(table.metadata), earlier?.snapshot] as const;
  const { from, to } = await differingFiles(
    lake,
    table,
    snapshots,
    shared ? { dataset: [dataset.name] } : {},
  );
  return {
    table: definition.name,
    definition,
    replaced: [...byPartition([...from, ...to]).values()].flatMap((files) =>
      files.slice(0, 1).map((file) => file.partition),
    ),
    removed: from,
    added: await rewriteFiles(lake, definition, fieldsFor(lake, definition, table), to),
  };
}

/** Gives the table back the columns and partitioning that its rows had. */
async function undoRebuild(
  lake: Lake,
  declared: TableDefinition,
  { table, snapshot }: PublishedTable,
): Promise<PendingChange> {
  const files = await scan(lake.store, table, snapshot);
  const restoredFields = fieldsAt(table.metadata, snapshot);
  const partitionBy = files[0]
    ? Object.keys(files[0].partition)
    : declared.partitionBy.filter((entry) => {
        const transform = transformOf(entry);
        return resultType(transform, restoredFields.find(({ name }) => name === transform.column)?.type);
      });
  const definition = { ...declared, rebuild: true, restoredFields, partitionBy };
  const added = await rewriteFiles(lake, definition, restoredFields, files);
  return { table: definition.name, definition, replaced: [], removed: [], added };
}

type Snapshots = readonly [from: Snapshot | undefined, to: Snapshot | undefined];

/** Each snapshot's files in the partitions whose files are not the same in both. */
async function differingFiles(
  { store }: Lake,
  table: Table,
  snapshots: Snapshots,
  filter: PartitionFilter,
): Promise<{ from: ScannedFile[]; to: ScannedFile[] }> {
  const from = byPartition(await scan(store, table, snapshots[0], filter));
  const to = byPartition(await scan(store, table, snapshots[1], filter));
  const keysOf = (files: readonly ScannedFile[] = []): string =>
    files
      .flatMap((file) => [file, ...file.deletes].map(({ key }) => key))
      .sort()
      .join();
  const differing = [...new Set([...from.keys(), ...to.keys()])].filter(
    (id) => keysOf(from.get(id)) !== keysOf(to.get(id)),
  );
  return {
    from: differing.flatMap((id) => from.get(id) ?? []),
    to: differing.flatMap((id) => to.get(id) ?? []),
  };
}

/** Entries that describe bronze as it is now, and give the rows that it had then. */
function holdBack(then: readonly LedgerFile[], now: readonly LedgerFile[]): LedgerFile[] {
  const earlier = new Map(then.map((file) => [file.path, file]));
  const present = now.filter((file) => !file.held?.removed);
  const paths = new Set(present.map((file) => file.path));
  const removed = then.filter((file) => !paths.has(file.path) && file.staged.length > 0);
  return [
    ...present.map(({ path, version, hash, landedAt, held }): LedgerFile => {
      const before = earlier.get(path);
      if (before?.hash === hash && !before.held?.removed) return { ...before, version };
      const rows = { landedAt: before?.landedAt ?? landedAt, staged: before?.staged ?? [] };
      return { path, version, hash, ...rows, held: { landedAt: held?.landedAt ?? landedAt } };
    }),
    ...removed.map((file) => ({ ...file, version: '', hash: '', held: { removed: true } })),
  ];
}
