import type { Analysis } from '../define/analysis.ts';
import type { Dataset } from '../define/dataset.ts';
import type { Parameter } from '../define/parameter.ts';

const table: Parameter = { type: 'text', description: 'with or without its database (default: all)' };

const IS_THE_TABLE = ":table IS NULL OR :table IN (table_name, split_part(table_name, '.', 2))";

const tableHistory: Analysis = {
  name: 'table-history',
  description: 'The runs that worked on a table, and how each ended',
  parameters: { table },
  sql: `
    SELECT event_time, table_name, run_id, event_type AS outcome, changed, row_count, snapshot_id, error
    FROM pitwall_ops.lineage_events
    WHERE event_type <> 'START' AND table_name IS NOT NULL AND (${IS_THE_TABLE})
    ORDER BY event_time DESC, table_name`,
};

const qualityTrend: Analysis = {
  name: 'quality-trend',
  description: "A table's quality score in each run",
  parameters: { table },
  sql: `
    SELECT table_name, started_at, run_id,
      round(CAST(100 * count(CASE WHEN passed THEN 1 END) AS DOUBLE) / count(*), 1) AS score,
      count(CASE WHEN NOT passed THEN 1 END) AS failed_checks,
      sum(failed_rows) AS failed_rows
    FROM pitwall_ops.quality_results
    WHERE table_name LIKE '%.%' AND (${IS_THE_TABLE})
    GROUP BY table_name, started_at, run_id
    ORDER BY table_name, started_at`,
};

/** Whether a list of `dataset/source` names has the source, given with or without its dataset. */
const lists = (column: string): string =>
  `(strpos(',' || ${column} || ',', ',' || :source || ',') > 0 OR strpos(${column} || ',', '/' || :source || ',') > 0)`;

const sourceImpact: Analysis = {
  name: 'source-impact',
  description: 'The tables that a bronze source affects',
  parameters: {
    source: { type: 'text', description: 'as DATASET/SOURCE, or its name alone', default: 'laps' },
  },
  sql: `
    WITH latest AS (
      SELECT table_name, max_by(inputs, event_time) AS inputs, max_by(sources, event_time) AS sources,
        max(CASE WHEN changed THEN event_time END) AS last_changed
      FROM pitwall_ops.lineage_events
      WHERE table_name IS NOT NULL
      GROUP BY table_name
    )

    SELECT table_name, ${lists('inputs')} AS directly, last_changed
    FROM latest
    WHERE ${lists('sources')}
    ORDER BY directly DESC, table_name`,
};

/** Analyses of the operations tables, which hold for every dataset. */
export const OPS_ANALYSES: readonly Analysis[] = [tableHistory, qualityTrend, sourceImpact];

/** All that a lake with these datasets offers. */
export const analysesOf = (datasets: readonly Dataset[]): Analysis[] => [
  ...datasets.flatMap((dataset) => dataset.analyses),
  ...OPS_ANALYSES,
];
