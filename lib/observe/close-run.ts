import { mostTelling } from '../bronze/warnings.ts';
import { sum } from '../collections.ts';
import { messageOf } from '../errors.ts';
import { deliver } from '../sinks/deliver.ts';
import type { CheckResult } from '../state/check-result.ts';
import { qualityScore } from '../state/check-result.ts';
import { withRemedy } from '../state/damage.ts';
import { filesIn } from '../state/file-list.ts';
import { readHead } from '../state/head.ts';
import { readLedger } from '../state/ledger.ts';
import type { LedgerFile } from '../state/ledger-file.ts';
import { RUN_ID } from '../state/ops-tables.ts';
import type { PublishedTable } from '../state/published.ts';
import { publishedTables, undeclaredColumns } from '../state/published.ts';
import type { RunContext } from '../state/run.ts';
import type { Build } from '../update/apply.ts';
import { accountsOf } from './accounts.ts';
import { freshnessOf } from './freshness.ts';
import { emitLineage } from './lineage/emit.ts';
import { record } from './record.ts';
import type { RunSummary, TableSummary } from './run-summary.ts';

/** What a run or a rollback did. */
export interface RunWork {
  readonly plan?: {
    readonly hasWork: boolean;
    readonly removedFiles: number;
    readonly ignoredFiles: number;
    readonly expiring?: readonly string[];
  };
  /** For each staging task, the ledger's entries for its files and the paths of those that it parsed. */
  readonly staged: readonly { readonly files: readonly LedgerFile[]; readonly parsed: readonly string[] }[];
  readonly routed?: { readonly staleBatches: readonly string[]; readonly newFields: readonly string[] };
  readonly checks: readonly CheckResult[];
  readonly builds: readonly Build[];
  readonly rolledBackTo?: string;
  readonly error?: string;
}

const MAX_FILE_WARNINGS = 200;

export const NO_WORK: RunWork = { staged: [], checks: [], builds: [] };

/** Updates the sinks, then sums up the run and records it, whether it succeeded or failed. */
export async function closeRun(context: RunContext, work: RunWork): Promise<RunSummary> {
  const { lake, dataset, run, unobserved } = context;
  const { plan, staged, routed, checks, builds, rolledBackTo, error } = work;
  const head = await readHead(lake.store, dataset.name);
  const ledger = await readLedger(lake.store, head);
  const files = await filesIn(lake.store, ledger.files);
  const published = await publishedTables(lake, dataset);
  const freshness = head.ledger ? freshnessOf(dataset, files, run.startedAt) : [];
  const delivers = head.lease?.runId === run.id && !unobserved;
  const deliveries = delivers ? await deliver(lake, dataset, published, run.id) : [];

  const summary: RunSummary = {
    runId: run.id,
    dataset: dataset.name,
    status: error === undefined ? 'succeeded' : 'failed',
    error: error && withRemedy(error),
    rolledBackTo,
    startedAt: new Date(run.startedAt).toISOString(),
    durationMillis: Date.now() - run.startedAt,
    files: { ...summariseFiles(run.id, staged, files, plan), newFields: routed?.newFields ?? [] },
    batches: routed?.staleBatches ?? [],
    sources: accountsOf(dataset, ledger, files),
    ...(freshness.length > 0 && { freshness }),
    tables: published.map((table) => summariseTable(run.id, table, builds, checks)),
    deliveries,
    failedChecks: checks.filter((check) => check.failedRows > 0),
    unrecorded: [],
  };
  if (unobserved) return summary;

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
  staged: RunWork['staged'],
  known: readonly LedgerFile[],
  plan: RunWork['plan'],
): Omit<RunSummary['files'], 'newFields'> {
  const parsed = new Set(staged.flatMap((each) => each.parsed));
  const files = staged.flatMap((each) => each.files).filter(({ path }) => parsed.has(path));
  const passedOver = files.filter((file) => file.passedOver).length;
  const firstLanded = files.reduce((first, file) => Math.min(first, file.landedAt), Number.POSITIVE_INFINITY);
  return {
    parsed: parsed.size - passedOver,
    rows: sum(files, (file) => sum(file.staged, ({ part, rows }) => (part.includes(runId) ? rows : 0))),
    firstLandedAt: files.length > 0 ? new Date(firstLanded).toISOString() : undefined,
    removed: plan?.removedFiles ?? 0,
    ...(plan?.expiring?.length && { expiring: plan.expiring }),
    ignored: (plan?.ignoredFiles ?? 0) + passedOver,
    rejected: files.flatMap(({ path, rejected }) => (rejected ? [{ path, cause: rejected }] : [])),
    warnings: mostTelling(
      files.flatMap(({ path, warnings = [] }) => warnings.map(({ message }) => ({ path, cause: message }))),
      MAX_FILE_WARNINGS,
    ),
    stillRejected: known.filter(({ path, rejected }) => rejected && !parsed.has(path)).length,
    held: known.filter((file) => file.held).length,
  };
}

function summariseTable(
  runId: string,
  published: PublishedTable,
  builds: readonly Build[],
  checks: readonly CheckResult[],
): TableSummary {
  const { declaration, table, snapshot, rows } = published;
  const { name } = table;
  const undeclared = undeclaredColumns(published);
  const own = builds.filter((build) => build.table === name);
  const checked = sum(own, (build) => build.checkedRows);
  return {
    name,
    layer: declaration.database.layer,
    rows,
    snapshotId: String(snapshot['snapshot-id']),
    changed: snapshot.summary[RUN_ID] === runId,
    update: (['whole', 'rows'] as const).find((way) => own.some(({ update }) => update === way)) ?? 'skipped',
    undeclaredColumns: undeclared.length > 0 ? undeclared : undefined,
    rowsComputed: sum(own, (build) => build.rows),
    millis: sum(own, (build) => build.millis),
    qualityScore: own.length > 0 ? qualityScore(checks.filter((check) => check.table === name)) : undefined,
    rowPassRate:
      checked > 0 ? (100 * (checked - sum(own, (build) => build.failingRows))) / checked : undefined,
  };
}
