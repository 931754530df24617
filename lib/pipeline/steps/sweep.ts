import { writtenKeys } from '../../iceberg/table-change.ts';
import { readHead } from '../../state/head.ts';
import { lastPublisher } from '../../state/history.ts';
import { stagedFolder } from '../../state/ledger.ts';
import type { RunContext } from '../../state/run.ts';
import { workFolder } from '../../state/step-output.ts';
import { readDocument } from '../../storage/documents.ts';
import { engineFolders, findStaged } from './engine.ts';
import type { Transformed } from './transform.ts';

/** Removes runs' step outputs and staging tables and, if this run failed before it began to publish, all else that it wrote. */
export async function sweep(context: RunContext): Promise<void> {
  const { lake, dataset, run } = context;
  const { store } = lake;
  const keysIn = async (folder: string): Promise<string[]> =>
    (await store.list(folder)).map(({ key }) => key);
  // Listed before the lease is checked, so nothing here can be the work of a run that took over.
  const keys = await keysIn(workFolder(dataset.name));
  const removeStaged = await findStaged(context);
  const head = await readHead(store, dataset.name);
  if (head.lease?.runId !== run.id) return;

  // First, so that a query that is still running has no table to commit to.
  await removeStaged();
  if (lastPublisher(head) !== run.id && head.unfinished.length === 0) {
    for (const key of keys.filter((each) => each.includes(`${run.id}-transformed-`))) {
      const { changes } = await readDocument<Transformed>(store, key);
      keys.push(...changes.flatMap(writtenKeys));
    }
    keys.push(...(await keysIn(stagedFolder(dataset.name))).filter((key) => key.includes(run.id)));
    for (const folder of engineFolders(context)) keys.push(...(await keysIn(folder)));
  }
  await Promise.all(keys.map((key) => store.remove(key)));
}
