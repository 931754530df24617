import type { Dataset } from '../../define/dataset.ts';
import { graphOf, isBatched } from '../../define/graph.ts';
import { intervalMillis } from '../../define/interval.ts';
import type { Model } from '../../define/model.ts';
import type { Ledger } from '../../state/ledger.ts';
import { inlinedInto, volatileAmong } from '../../update/algebra/analysis.ts';

// The work that falls due with time, though nothing has landed.

/** A schedule's runs are not quite evenly spaced, and one that came a moment early would put a refresh off to the next. */
const EARLY = { share: 1 / 20, mostMillis: 300_000 };

/** When each table with a `refreshEvery` was last recomputed whole, once those that are due have been, `now`. */
export function refreshTimes(
  { models }: Dataset,
  { refreshed = {} }: Ledger,
  now: number,
): Record<string, number> {
  const times = models.flatMap(({ name, refreshEvery }) => {
    if (refreshEvery === undefined) return [];
    const [last = 0, every] = [
      Object.hasOwn(refreshed, name) ? refreshed[name] : 0,
      Number(intervalMillis(refreshEvery)),
    ];
    return [[name, now - last >= every - Math.min(EARLY.share * every, EARLY.mostMillis) ? now : last]];
  });
  return Object.fromEntries(times);
}

/** Only SQL with such a word is parsed, which a run with nothing new is otherwise spared. */
const MAY_READ_CLOCK = /now|today|current_|localtime|transaction_timestamp|\bage\b|\bago\b/i;

/** The tables that have a check which reads the clock. */
export async function checkedByClock(dataset: Dataset): Promise<Model[]> {
  const checked = dataset.models.filter(({ checks = [] }) => checks.length > 0);
  const texts = checked.flatMap(({ checks = [] }) =>
    checks.map((check) => ('sql' in check ? check.sql : check.failsWhen)),
  );
  const steps = dataset.intermediates.filter(({ name }) => texts.some((sql) => sql.includes(name)));
  if (![...texts, ...steps.map(({ sql }) => sql)].some((sql) => MAY_READ_CLOCK.test(sql))) return [];
  const graph = await graphOf(dataset);
  const found = checked.map(async (model) => {
    const readers = (model.checks ?? []).flatMap((check) => [
      check,
      ...inlinedInto(graph, check, isBatched(graph, model)),
    ]);
    return (await volatileAmong(graph, readers)) ? [model] : [];
  });
  return (await Promise.all(found)).flat();
}
