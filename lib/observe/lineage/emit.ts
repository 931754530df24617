import type { Dataset } from '../../define/dataset.ts';
import type { Graph } from '../../define/graph.ts';
import { graphOf } from '../../define/graph.ts';
import { type Model, qualifiedName } from '../../define/model.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import type { Lake } from '../../iceberg/table.ts';
import type { SqlValue } from '../../sql.ts';
import { lineageEvents } from '../../state/ops-tables.ts';
import { appendToLog } from '../log-table.ts';
import type { RunSummary } from '../run-summary.ts';
import { eventsOf, type Outcome, type RunEvent } from './events.ts';
import { ancestorsOf, inputsOf, isSource, type LineageNode, nodeName } from './graph.ts';
import { columnLineage } from './origins.ts';
import { post } from './post.ts';

/** Stores a run's OpenLineage events as JSON Lines and as rows, and posts them if there is somewhere to. */
export async function emitLineage(lake: Lake, declared: Dataset, outcome: Outcome): Promise<void> {
  const { summary } = outcome;
  const dataset = await graphOf(declared);
  const events = await withSession(async (session) => {
    const all = eventsOf({ lake, dataset, ...outcome }, columnLineage(dataset));
    const [year, month, day] = summary.startedAt.split(/[-T]/);
    await lake.store.write(
      `lineage/events/year=${year}/month=${month}/day=${day}/${summary.runId}.jsonl`,
      all.map(({ event }) => `${JSON.stringify(event)}\n`).join(''),
    );
    const rows = all.map(({ event, model }) => rowOf(dataset, summary, event, model));
    await appendToLog(lake, session, lineageEvents, summary.runId, rows);
    return all.map(({ event }) => event);
  });
  if (process.env.OPENLINEAGE_URL) await post(process.env.OPENLINEAGE_URL, events);
}

function rowOf(
  dataset: Graph,
  summary: RunSummary,
  event: RunEvent,
  model?: Model,
): Record<string, SqlValue | undefined> {
  const table =
    event.eventType === 'COMPLETE' && model
      ? summary.tables.find(({ name }) => name === qualifiedName(model))
      : undefined;
  const listed = (nodes: LineageNode[]): string => nodes.map((node) => nodeName(dataset, node)).join();
  return {
    run_id: summary.runId,
    dataset: dataset.name,
    event_time: event.eventTime,
    event_type: event.eventType,
    job_name: event.job.name,
    table_name: model && qualifiedName(model),
    inputs: model && listed(inputsOf(dataset, model)),
    sources: model && listed(ancestorsOf(dataset, model).filter(isSource)),
    changed: table?.changed,
    row_count: table?.rows,
    snapshot_id: table?.snapshotId,
    error: event.eventType === 'FAIL' ? summary.error : undefined,
    event: JSON.stringify(event),
  };
}
