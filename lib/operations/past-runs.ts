import type { Dataset } from '../define/dataset.ts';
import { UsageError } from '../errors.ts';
import type { Lake } from '../iceberg/table.ts';
import { literal } from '../sql.ts';
import { readHead } from '../state/head.ts';
import { publicationsOf } from '../state/history.ts';
import { opsTables } from '../state/published.ts';
import { queryLocally } from './query.ts';

export interface PastRun {
  readonly runId: string;
  readonly dataset: string;
  /** When it left the tables. */
  readonly at: number;
}

/** The run with this id, or whose id begins so. */
export async function findRun(lake: Lake, datasets: readonly Dataset[], id: string): Promise<PastRun> {
  const runs = new Map((await recordedRuns(lake, id)).map((run) => [run.runId, run]));
  // A run's publication is its exact moment, and is there even if the run died before it was recorded.
  for (const { name } of datasets) {
    for (const { runId, at } of await publicationsOf(lake.store, name, await readHead(lake.store, name))) {
      if (runId.startsWith(id)) runs.set(runId, { runId, dataset: name, at });
    }
  }
  const [run, other] = runs.values();
  if (run && !other) return run;
  throw new UsageError(
    run
      ? `Several runs have an id that begins "${id}". Give more of it.`
      : `There is no run "${id}". \`pitwall history\` and \`pitwall status\` list runs.`,
  );
}

async function recordedRuns(lake: Lake, id: string): Promise<PastRun[]> {
  const tables = (await opsTables(lake)).filter(({ declaration }) => declaration.name === 'runs');
  if (tables.length === 0) return [];
  const { rows } = await queryLocally(
    lake,
    tables,
    `SELECT run_id, dataset, epoch_ms(started_at) + duration_millis FROM pitwall_ops.runs WHERE starts_with(run_id, ${literal(id)})`,
  );
  return rows.map(([runId, dataset, at]) => ({
    runId: String(runId),
    dataset: String(dataset),
    at: Number(at),
  }));
}

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d:?\d\d)?)?$/;

/** The time that a person means by an ISO time (UTC unless it says otherwise), or by a run's id. */
export async function timeOf(lake: Lake, datasets: readonly Dataset[], text: string): Promise<number> {
  const [, day, clock = '00:00', offset = 'Z'] = ISO_TIME.exec(text) ?? [];
  if (!day && /^[\da-f]{4}[\da-f-]*$/.test(text)) return (await findRun(lake, datasets, text)).at;
  const time = Date.parse(`${day}T${clock}${offset.replace('UTC', 'Z')}`);
  if (Number.isNaN(time))
    throw new UsageError(`"${text}" is neither a run's id nor a time such as 2024-12-08T15:00Z.`);
  return time;
}
