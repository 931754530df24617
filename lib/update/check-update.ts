import { allOf } from '../collections.ts';
import { batchColumnOf } from '../define/dataset.ts';
import { readsOutside, runnableCheck } from '../define/graph.ts';
import type { Check, Model } from '../define/model.ts';
import { critical } from '../define/model.ts';
import { selectSide } from '../engines/duckdb/difference.ts';
import { inBatches } from '../sources/batches.ts';
import { identifier } from '../sql.ts';
import { inlinedInto, inputNames, volatileAmong } from './algebra/analysis.ts';
import type { Checked } from './checks.ts';
import { checkModel, unchanged } from './checks.ts';
import { inheritedKey } from './inherited-key.ts';
import type { Job } from './job.ts';
import { isInBatch } from './job.ts';
import type { Updated } from './update-table.ts';

/** Runs those of a table's checks whose result may have changed, over the rows for which it may have. */
export async function checkUpdate(
  job: Job,
  model: Model,
  table: Updated,
): Promise<Checked & { readonly hasWholeKey?: boolean }> {
  const { context, engine, task } = job;
  const { dataset } = context;
  const own = model.checks ?? [];
  const last = task.lastChecks?.[model.name];
  if (table.update === 'skipped' && last && !(await mayFindOtherwise(job, own)))
    return { results: last, rows: 0, failingRows: 0 };

  // The key was sound before, so only added rows can have spoilt it.
  const added = table.update === 'whole' ? undefined : `_added_${model.name}`;
  if (added && own.length === 0 && !table.difference?.added)
    return unchanged(model, builtInChecks(job, model));
  if (added && table.difference) await engine.define(added, selectSide(table.difference, 'added'));
  const inherited = await inheritedKey(job, model);
  const doubled =
    inherited || (added && !table.difference?.added) ? 'nowhere' : added ? { among: added } : undefined;
  const over = own.length === 0 ? added : undefined;
  const needsTable = !over || (model.key.length > 0 && doubled !== 'nowhere');
  await allOf([needsTable && table.load(), ...own.map(job.loadInputs)]);
  const checks = [...builtInChecks(job, model), ...own.map((check) => runnableCheck(dataset, check))];
  return {
    ...(await checkModel(job, { ...model, checks }, { doubled, over })),
    hasWholeKey: inherited === 'everywhere',
  };
}

function builtInChecks({ context: { dataset }, task }: Job, { key }: Model): Check[] {
  const outside = (): string =>
    `NOT coalesce(${inBatches(identifier(batchColumnOf(dataset)), task.batches)}, false)`;
  return [
    ...(key.length > 0
      ? [critical('key is not NULL', key.map((name) => `${identifier(name)} IS NULL`).join(' OR '))]
      : []),
    ...(task.alone ? [critical('rows stay in their batch', outside())] : []),
  ];
}

async function mayFindOtherwise(
  { context: { dataset }, task, input }: Job,
  checks: readonly Check[],
): Promise<boolean> {
  for (const check of checks) {
    const readers = [check, ...inlinedInto(dataset, check, isInBatch(task))];
    if (readers.some((reader) => readsOutside(dataset, reader)) || (await volatileAmong(dataset, readers)))
      return true;
    for (const name of inputNames(dataset, check, isInBatch(task)))
      if ((await input(name).changes()).extent !== 'none') return true;
  }
  return false;
}
