import { sum } from '../collections.ts';
import type { Dataset } from '../define/dataset.ts';
import { type TableDeclaration, tableDefinition } from '../define/model.ts';
import { expiredSnapshots, expireSnapshots } from '../iceberg/expire.ts';
import { CommitConflict } from '../iceberg/inherited-entries.ts';
import { orphansOf } from '../iceberg/orphans.ts';
import type { Lake } from '../iceberg/table.ts';
import { expireLogs } from '../observe/log-retention.ts';
import { readHead } from '../state/head.ts';
import { publicationsOf } from '../state/history.ts';
import { stateFolder } from '../state/lake.ts';
import { confirmLease, withLease } from '../state/lease.ts';
import { ledgerFolder, partsOf, readLedger, stagedFolder } from '../state/ledger.ts';
import { OPS_TABLES } from '../state/ops-tables.ts';
import { datasetsInUse } from '../state/published.ts';
import { newRun } from '../state/run.ts';
import { workFolder } from '../state/step-output.ts';
import type { ObjectStore, StoredObject } from '../storage/object-store.ts';
import { compact, filesToCompact } from '../update/compact.ts';

const HOUR = 3_600_000;

export const RETAIN_DAYS = 7;
export const GRACE_HOURS = 24;

export interface MaintenanceOptions {
  /** Only report. @default false */
  readonly dryRun?: boolean;
  /** How far back time travel and rollback must reach. @default 7 */
  readonly retainDays?: number;
  /** How long a file that nothing refers to is left, in case its writer is about to commit it. @default 24 */
  readonly graceHours?: number;
  /** How long runs, checks and lineage stay on record. @default for good */
  readonly logRetentionDays?: number;
  readonly onProgress?: (activity: string) => void;
}

/** What maintenance did, or would do, to one table or to one dataset's own state. */
export interface Upkeep {
  readonly name: string;
  readonly expiredSnapshots: number;
  readonly compactedFiles: number;
  readonly orphanFiles: number;
  readonly orphanBytes: number;
  readonly skipped?: string;
}

interface Policy {
  readonly dryRun: boolean;
  readonly expireBefore: number;
  readonly orphanBefore: number;
}

const NOTHING = { expiredSnapshots: 0, compactedFiles: 0, orphanFiles: 0, orphanBytes: 0 };

/** Expires snapshots, compacts and removes orphans: in the datasets' tables, under their leases, and in the operations tables. */
export async function maintain(
  lake: Lake,
  datasets: readonly Dataset[],
  options: MaintenanceOptions = {},
): Promise<Upkeep[]> {
  const {
    dryRun = false,
    retainDays = RETAIN_DAYS,
    graceHours = GRACE_HOURS,
    onProgress = () => {},
  } = options;
  const now = Date.now();
  const policy = {
    dryRun,
    expireBefore: now - retainDays * 24 * HOUR,
    orphanBefore: now - graceHours * HOUR,
  };
  const each = async (tables: readonly TableDeclaration[]): Promise<Upkeep[]> => {
    const done: Upkeep[] = [];
    for (const table of tables) {
      onProgress(`Maintaining ${table.name}`);
      done.push(await maintainTable(lake, table, policy));
    }
    return done;
  };

  const report: Upkeep[] = [];
  for (const dataset of await datasetsInUse(lake, datasets)) {
    const context = { lake, dataset, run: newRun() };
    const work = async (): Promise<Upkeep[]> => {
      const name = stateFolder(dataset.name);
      if ((await readHead(lake.store, dataset.name)).unfinished.length > 0) {
        return [
          { name, ...NOTHING, skipped: `A run of ${dataset.name} stopped while publishing. Run it first.` },
        ];
      }
      const tables = await each(dataset.models);
      const outdated = await outdatedState(lake.store, dataset.name, policy);
      if (!dryRun) await confirmLease(context);
      return [...tables, { name, ...NOTHING, ...(await removeAll(lake.store, outdated, policy)) }];
    };
    report.push(...(await (dryRun ? work() : withLease(context, onProgress, work))));
  }
  if (options.logRetentionDays && !dryRun) await expireLogs(lake, now - options.logRetentionDays * 24 * HOUR);
  return [...report, ...(await each(OPS_TABLES))];
}

async function maintainTable(lake: Lake, declaration: TableDeclaration, policy: Policy): Promise<Upkeep> {
  const definition = tableDefinition(declaration);
  const { name } = definition;
  const table = await lake.catalog.load(definition);
  if (!table) return { name, ...NOTHING };
  // First, since it reads all of the current snapshot: nothing is deleted from a table that Pitwall would misread.
  const toCompact = await filesToCompact(lake, definition, table);
  try {
    return {
      name,
      expiredSnapshots: policy.dryRun
        ? expiredSnapshots(table.metadata, policy.expireBefore).length
        : await expireSnapshots(lake, definition, policy.expireBefore),
      ...(await removeAll(lake.store, await orphansOf(lake, definition, policy.orphanBefore), policy)),
      compactedFiles:
        policy.dryRun || toCompact.length === 0 ? toCompact.length : await compact(lake, definition),
    };
  } catch (error) {
    if (error instanceof CommitConflict) return { name, ...NOTHING, skipped: error.message };
    throw error;
  }
}

/** The ledgers that no rollback can reach any more, the parts that only they used, and dead runs' step outputs. */
async function outdatedState(store: ObjectStore, dataset: string, policy: Policy): Promise<StoredObject[]> {
  const folders = [ledgerFolder, stagedFolder, workFolder].map((folder) => store.list(folder(dataset)));
  const objects = (await Promise.all(folders)).flat();
  const needed = new Set<string>();
  for (const { ledger, at } of await publicationsOf(store, dataset, await readHead(store, dataset))) {
    for (const key of [ledger, ...(await partsOf(store, await readLedger(store, { ledger })))])
      needed.add(key);
    if (at < policy.expireBefore) break;
  }
  return objects.filter(({ key }) => !needed.has(key));
}

async function removeAll(
  store: ObjectStore,
  objects: readonly StoredObject[],
  { dryRun }: Policy,
): Promise<Pick<Upkeep, 'orphanFiles' | 'orphanBytes'>> {
  if (!dryRun) await Promise.all(objects.map(({ key }) => store.remove(key)));
  return { orphanFiles: objects.length, orphanBytes: sum(objects, ({ size }) => size) };
}
