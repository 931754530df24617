import { allOf, sum } from '../collections.ts';
import type { Workspace } from '../engines/engine.ts';
import { liveRowsIn, NO_CHANGE } from '../iceberg/table-change.ts';
import { batchName, inBatches } from '../sources/batches.ts';
import type { SourceRows } from '../sources/classify.ts';
import type { Tallied } from '../sources/tallies.ts';
import { isSetAside } from '../sources/tallies.ts';
import { literal } from '../sql.ts';
import { quarantine } from '../state/ops-tables.ts';
import type { PendingChange } from '../state/pending-change.ts';
import type { RunContext } from '../state/run.ts';
import { emptied, pendingChange, targetOf } from './target.ts';
import { compare } from './writer.ts';

/** Brings the task's share of the quarantine up to date with the tallies of its sources. */
export async function updateQuarantine(
  context: RunContext,
  workspace: Workspace,
  batches: readonly string[],
  sources: readonly SourceRows[],
  { tallies, movesQuarantine }: Tallied,
): Promise<PendingChange> {
  const dataset = context.dataset.name;
  const target = await targetOf(context, quarantine, { dataset: [dataset], batch: batches });
  const setAside = tallies.filter(isSetAside);
  if (setAside.length === 0) return emptied(target);
  if (!movesQuarantine && liveRowsIn(target.files) === sum(setAside, ({ rows }) => rows))
    return pendingChange(target, NO_CHANGE);

  const faulty = sources.filter(({ source }) => setAside.some((each) => each.source === source.name));
  const selects = faulty.map(
    async ({ source, candidates }) => `
      SELECT ${literal(dataset)} AS dataset, ${batchName('_batch')} AS batch, ${literal(source.name)} AS source,
        _path AS file, _row AS row_number, _raw AS raw, _reason AS reason
      FROM ${await candidates()} WHERE _reason IS NOT NULL AND ${inBatches('_batch', batches)}`,
  );
  const { name, columns } = quarantine;
  await workspace.engine.create({ name, columns, sql: (await allOf(selects)).join(' UNION ALL ') });
  return (
    await compare({ ...workspace, context, table: quarantine, target }, { name, isLarge: false })
  ).write();
}
