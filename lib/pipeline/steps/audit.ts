import { groupBy, sum } from '../../collections.ts';
import { type Model, qualifiedName } from '../../define/model.ts';
import { MAX_SAMPLES } from '../../engines/samples.ts';
import { PitwallError } from '../../errors.ts';
import { currentSnapshot, rowCount } from '../../iceberg/metadata.ts';
import { rowsGained } from '../../iceberg/table-change.ts';
import { accountsOf } from '../../observe/accounts.ts';
import { type CheckResult, mergeResults } from '../../state/check-result.ts';
import { filesIn } from '../../state/file-list.ts';
import type { Tally } from '../../state/ledger.ts';
import { type Ledger, UNPLACED } from '../../state/ledger.ts';
import { changeTo, definitionOf } from '../../state/pending-change.ts';
import { type PublishedTable, publishedTables } from '../../state/published.ts';
import type { RunContext } from '../../state/run.ts';
import { stepOutput } from '../../state/step-output.ts';
import { nextLedger } from '../routing/next-ledger.ts';
import { routing } from '../routing/routing.ts';
import { readTransformed, type Transformed } from './transform.ts';

const OVERRIDE = 'If that is meant, run again with --force.';

export const audited = stepOutput<readonly CheckResult[]>('audited');

/**
 * Judges the unpublished result, and throws if a critical check failed. Checks on rows ran while
 * each task had them in memory; those on the run as a whole are added here.
 */
export async function audit(context: RunContext, tasks: number): Promise<void> {
  const result = await readTransformed(context, tasks);
  const routed = await routing.read(context);
  const ledger = nextLedger(routed, result);
  const published = await publishedTables(context.lake, context.dataset);
  const guarded = context.dataset.models.filter((model) => !model.mayShrink);
  const checks = [
    ...mergeResults(result.checks),
    ...guarded.map((model) =>
      checkShrinking(
        context,
        model,
        result,
        published.find(({ declaration }) => declaration === model),
      ),
    ),
    checkInvalidShare(context, ledger, result),
    await checkAccounts(context, ledger),
    checkFields(context, routed.newFields),
    ...routed.checks,
  ];
  await audited.write(context, checks);

  const failures = checks
    .filter((check) => check.level === 'critical' && check.failedRows > 0)
    .map((check) =>
      [`  ${check.table}: ${check.name}`, ...check.samples.map((sample) => `    ${sample}`)].join('\n'),
    );
  if (failures.length > 0) {
    throw new PitwallError(`Critical checks failed, so nothing was published:\n${failures.join('\n')}`);
  }
}

function checkShrinking(
  { run }: RunContext,
  model: Model,
  result: Transformed,
  published?: PublishedTable,
): CheckResult {
  const before = rowCount(published?.snapshot);
  // The change is to the current snapshot, which is ahead of the published one if a run stopped halfway.
  const stored = rowCount(published && currentSnapshot(published.table.metadata));
  const after =
    (definitionOf(model, result.changes).rebuild ? 0 : stored) + rowsGained(changeTo(model, result.changes));
  const lost = published ? before - after : 0;
  const failed = 100 * lost > run.limits.maxShrinkPercent * before;
  return {
    table: qualifiedName(model),
    name: 'row count does not fall sharply',
    level: 'critical',
    failedRows: failed ? lost : 0,
    samples: failed
      ? [`It would fall from ${before} to ${after}, by over ${run.limits.maxShrinkPercent}%. ${OVERRIDE}`]
      : [],
  };
}

/** A batch is a few stray rows if it has at most this many, or this share of the largest batch's. */
const STRAY = { rows: 20, ofLargest: 1 / 100 };

function checkInvalidShare({ dataset, run }: RunContext, ledger: Ledger, result: Transformed): CheckResult {
  const rowsIn = (tallies: readonly Tally[]): number => sum(tallies, (tally) => tally.rows);
  const total = rowsIn(ledger.tallies);
  const largest = [...groupBy(ledger.tallies, (tally) => tally.batch).values()].reduce(
    (most, each) => Math.max(most, rowsIn(each)),
    0,
  );
  const isStray = (rows: number): boolean =>
    4 * rows <= total && rows <= Math.max(STRAY.rows, STRAY.ofLargest * largest);
  const batches = [...groupBy(result.tallies, (tally) => tally.batch)].map(([batch, tallies]) => ({
    batch,
    // A few broken lines say nothing of the rest of their file, however short it is.
    invalid:
      rowsIn(tallies.filter(({ status }) => status === 'invalid')) -
      Math.min(
        STRAY.rows,
        sum(tallies, ({ malformed = 0 }) => malformed),
      ),
    all: rowsIn(tallies),
  }));
  // Stray rows, and rows without a batch, are weighed together against the dataset.
  const loose = batches.filter(
    ({ batch, invalid, all }) => invalid > 0 && (batch === UNPLACED || isStray(all)),
  );
  const pooled = {
    batch: loose
      .slice(0, MAX_SAMPLES)
      .map(({ batch }) => batch)
      .join(', '),
    invalid: sum(loose, ({ invalid }) => invalid),
    all: total,
  };
  const spoilt = [...batches.filter((each) => !loose.includes(each)), pooled].filter(
    ({ invalid, all }) => 100 * invalid > run.limits.maxInvalidPercent * all,
  );
  const examples = result.checks
    .filter((check) => check.level === 'quarantine')
    .flatMap((check) => check.samples);
  const shares = spoilt.map(
    ({ batch, invalid, all }) =>
      `${invalid} of ${all} rows (batch ${batch}) are invalid, over ${run.limits.maxInvalidPercent}%. ${OVERRIDE}`,
  );
  return {
    table: dataset.name,
    name: 'few rows are invalid',
    level: 'critical',
    failedRows: sum(spoilt, ({ invalid }) => invalid),
    samples: spoilt.length > 0 ? [...shares.slice(0, MAX_SAMPLES), ...examples.slice(0, MAX_SAMPLES)] : [],
  };
}

async function checkAccounts({ lake, dataset }: RunContext, ledger: Ledger): Promise<CheckResult> {
  const gaps = accountsOf(dataset, ledger, await filesIn(lake.store, ledger.files))
    .map(({ source, read, ...statuses }) => ({ source, read, found: sum(Object.values(statuses), Number) }))
    .filter(({ read, found }) => read !== found);
  return {
    table: dataset.name,
    name: 'every row is accounted for',
    level: 'critical',
    failedRows: sum(gaps, ({ read, found }) => Math.abs(read - found)),
    samples: gaps.map(
      ({ source, read, found }) => `${source}: ${read} rows read, ${found} found. Run with --full-refresh.`,
    ),
  };
}

function checkFields({ dataset }: RunContext, newFields: readonly string[]): CheckResult {
  return {
    table: dataset.name,
    name: 'bronze has no new fields',
    level: 'warning',
    failedRows: newFields.length,
    samples: newFields.length > 0 ? [`${newFields.slice(0, 20).join(', ')} (not read)`] : [],
  };
}
