import { publishChanges } from '../../state/publication.ts';
import type { RunContext } from '../../state/run.ts';
import { nextLedger } from '../routing/next-ledger.ts';
import { routing } from '../routing/routing.ts';
import { readTransformed } from './transform.ts';

/** Publishes what the transform wrote. Doing it again after a failure carries on where it stopped. */
export async function publish(context: RunContext, tasks: number): Promise<void> {
  const routed = await routing.read(context);
  const result = await readTransformed(context, tasks);
  await publishChanges(context, result.changes, routed.staleBatches, nextLedger(routed, result));
}
