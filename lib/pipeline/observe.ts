import { sum } from '../collections.ts';
import { messageOf } from '../errors.ts';
import { rowCount } from '../iceberg/metadata.ts';
import { type CheckResult, qualityScore } from '../observe/check-result.ts';
import { emitLineage } from '../observe/lineage/emit.ts';
import { RUN_ID } from '../observe/ops-tables.ts';
import { record } from '../observe/record.ts';
import type { RunSummary, TableSummary } from '../observe/run-summary.ts';
import { accountsOf } from './accounting.ts';
import { audited } from './audit.ts';
import { deliver } from './deliver.ts';
import { filesIn } from './file-list.ts';
import { readHead } from './head.ts';
import { readLedger } from './ledger.ts';
import type { LedgerFile } from './ledger-file.ts';
import type { Plan } from './plan.ts';
import { type PublishedTable, publishedTables } from './published.ts';
import { type Routing, routing } from './route.ts';
import type { RunContext } from './run.ts';
import { type Staging, stagingResult } from './stage.ts';
import { type Build, readTransformed } from './transform.ts';

/** How far a run got: what its steps returned, and the error that stopped it, if any. */
export interface Progress {
  plan?: Plan;
  /** Known once staging is closed. */
  transformTasks?: number;
  rolledBackTo?: string;
  error?: string;
}

/** What the steps left for each other. */
interface Work {
  readonly staged: readonly Staging[];
  readonly routed?: Routing;
  readonly checks: readonly CheckResult[];
  readonly builds: readonly Build[];
}

const NO_WORK: Work = { staged: [], checks: [], builds: [] };

async function readWork(context: RunContext, { plan, transformTasks }: Progress): Promise<Work> {
  if (!plan || transformTasks === undefined) return NO_WORK;
  const checks = await audited.find(context);
  return {
    staged: await stagingResult.readAll(context, plan.stagingTasks),
    routed: await routing.read(context),
    checks: checks ?? [],
    builds: checks ? (await readTransformed(context, transformTasks)).builds : [],
  };
}

/** Feeds the sinks, then sums up the run and records it, whether it succeeded or failed. */
export async function observe(context: RunContext, progress: Progress): Promise<RunSummary> {
  const { lake, dataset, run } = context;
  const { plan, rolledBackTo, error } = progress;
  // A run that took over the lease may have swept this one's handovers away.
  const { staged, routed, checks, builds } = await readWork(context, progress).catch(() => NO_WORK);
  const head = await readHead(lake.store, dataset.name);
  const ledger = await readLedger(lake.store, head);
  const files = await filesIn(lake.store, ledger.files);
  const published = await publishedTables(lake, dataset);
  const deliveries = head.lease?.runId === run.id ? await deliver(lake, dataset, published, run.id) : [];

  const summary: RunSummary = {
    runId: run.id,
    dataset: dataset.name,
    status: error === undefined ? 'succeeded' : 'failed',
    error,
    rolledBackTo,
    startedAt: new Date(run.startedAt).toISOString(),
    durationMillis: Date.now() - run.startedAt,
    files: { ...summariseFiles(run.id, staged, files, plan), newFields: routed?.newFields ?? [] },
    batches: routed?.staleBatches ?? [],
    sources: accountsOf(dataset, ledger, files),
    tables: published.map((table) => summariseTable(run.id, table, builds, checks)),
    deliveries,
    failedChecks: checks.filter((check) => check.failedRows > 0),
    unrecorded: [],
  };

  // The tables are as they are by now, so a failure to record does not fail the run.
  const unrecorded: string[] = [];
  const note =
    (what: string) =>
    (failure: unknown): void =>
      void unrecorded.push(`${what}: ${messageOf(failure)}`);
  const outcome = { summary, checks, published, wasRouted: routed !== undefined };
  if (plan?.hasWork !== false) await emitLineage(lake, dataset, outcome).catch(note('Lineage is incomplete'));
  await record(lake, { ...summary, unrecorded }, checks).catch(note('The run was not recorded'));
  return { ...summary, unrecorded };
}

function summariseFiles(
  runId: string,
  staged: readonly Staging[],
  known: readonly LedgerFile[],
  plan?: Plan,
): Omit<RunSummary['files'], 'newFields'> {
  const parsed = new Set(staged.flatMap((each) => each.parsed));
  const files = staged.flatMap((each) => each.files).filter(({ path }) => parsed.has(path));
  const firstLanded = files.reduce((first, file) => Math.min(first, file.landedAt), Number.POSITIVE_INFINITY);
  return {
    parsed: parsed.size,
    rows: sum(files, (file) => sum(file.staged, ({ part, rows }) => (part.includes(runId) ? rows : 0))),
    firstLandedAt: files.length > 0 ? new Date(firstLanded).toISOString() : undefined,
    removed: plan?.removedFiles ?? 0,
    ignored: plan?.ignoredFiles ?? 0,
    rejected: files.flatMap(({ path, rejected }) => (rejected ? [{ path, cause: rejected }] : [])),
    stillRejected: known.filter(({ path, rejected }) => rejected && !parsed.has(path)).length,
    held: known.filter((file) => file.held).length,
  };
}

function summariseTable(
  runId: string,
  { declaration, table: { name }, snapshot }: PublishedTable,
  builds: readonly Build[],
  checks: readonly CheckResult[],
): TableSummary {
  const own = builds.filter((build) => build.table === name);
  return {
    name,
    layer: declaration.database.layer,
    rows: rowCount(snapshot),
    snapshotId: String(snapshot['snapshot-id']),
    changed: snapshot.summary[RUN_ID] === runId,
    rowsComputed: sum(own, (build) => build.rows),
    millis: sum(own, (build) => build.millis),
    qualityScore: own.length > 0 ? qualityScore(checks.filter((check) => check.table === name)) : undefined,
  };
}
