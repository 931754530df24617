import type { Source } from '../../define/source.ts';
import type { Engine } from '../../engines/engine.ts';
import { literal } from '../../sql.ts';
import { quarantine } from '../../state/ops-tables.ts';
import type { PendingChange } from '../../state/pending-change.ts';
import type { RunContext } from '../../state/run.ts';
import { emptied, targetOf, writeDifference } from '../incremental/difference.ts';
import { batchName } from './batches.ts';
import { classifiedName } from './row-status.ts';

/** Writes the batches' share of the quarantine. `sources` are those that have rows to set aside. */
export async function writeQuarantine(
  context: RunContext,
  engine: Engine,
  sources: readonly Source[],
  batches: readonly string[],
): Promise<PendingChange> {
  const dataset = context.dataset.name;
  const target = await targetOf(context, quarantine, { dataset: [dataset], batch: batches });
  if (sources.length === 0) return emptied(target);
  const selects = sources.map(
    (source) => `
      SELECT ${literal(dataset)} AS dataset, ${batchName('_batch')} AS batch, ${literal(source.name)} AS source,
        _path AS file, _row AS row_number, _raw AS raw, _reason AS reason
      FROM ${classifiedName(source)} WHERE _reason IS NOT NULL`,
  );
  await engine.create({
    name: quarantine.name,
    columns: quarantine.columns,
    sql: selects.join(' UNION ALL '),
  });
  return writeDifference(context, engine, quarantine, target);
}
