import type { Dataset } from '../define/dataset.ts';
import type { Lake } from '../iceberg/table.ts';
import { readHead } from '../state/head.ts';
import { withLease } from '../state/lease.ts';
import { type Ledger, readLedger } from '../state/ledger.ts';
import { newRun, type RunContext } from '../state/run.ts';
import { forgetLease, withOverlay } from './dry-run.ts';
import { routing } from './routing/routing.ts';
import { plan } from './steps/plan.ts';
import { route } from './steps/route.ts';
import { stage } from './steps/stage.ts';

/** Gives `work` the ledger as a run would have it once bronze is staged. The lake is left as it is. */
export function withStagedLedger<T>(
  lake: Lake,
  dataset: Dataset,
  work: (context: RunContext, ledger: Ledger) => Promise<T>,
): Promise<T> {
  return withOverlay(lake, async (overlay) => {
    await forgetLease(overlay, dataset);
    return withLease(
      { lake: overlay, dataset, run: newRun({}), unobserved: true },
      () => {},
      async (context) => {
        const planned = await plan(context);
        if (!planned.hasWork)
          return work(context, await readLedger(overlay.store, await readHead(overlay.store, dataset.name)));
        for (let task = 0; task < planned.stagingTasks; task++) await stage(context, task);
        await route(context, planned, Number.POSITIVE_INFINITY);
        return work(context, (await routing.read(context)).ledger);
      },
    );
  });
}
