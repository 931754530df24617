import type { Source } from '../../define/source.ts';
import { duckdbEngine } from '../../engines/duckdb/engine.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { selectAs } from '../../engines/duckdb/table-reader.ts';
import { type CheckResult, MAX_SAMPLES } from '../../observe/check-result.ts';
import { literal } from '../../sql.ts';
import { type Tally, UNPLACED } from '../../state/ledger.ts';
import { quarantine } from '../../state/ops-tables.ts';
import type { PendingChange } from '../../state/pending-change.ts';
import type { RunContext } from '../../state/run.ts';
import { writeDifference } from '../incremental/difference.ts';
import { classifiedName } from './row-status.ts';

export interface SourceFindings {
  readonly tallies: readonly Tally[];
  readonly checks: readonly CheckResult[];
  /** To the quarantine table. */
  readonly changes: readonly PendingChange[];
}

const CHECKS = [
  { fate: 'invalid', name: 'rows are valid', level: 'quarantine' },
  { fate: 'kept', name: 'values can be parsed', level: 'warning' },
] as const;

/** Counts the fates of the triaged sources' rows, and writes the batches' share of the quarantine. */
export async function examineSources(
  context: RunContext,
  session: Session,
  sources: readonly Source[],
  batches: readonly string[],
): Promise<SourceFindings> {
  const dataset = context.dataset.name;
  const rows = `(${[NO_ROWS, ...sources.map(selectFindings)].join(' UNION ALL ')})`;
  const groups = await session.rows<Tally & Pick<CheckResult, 'failedRows' | 'samples'>>(`
    SELECT batch, source, fate, CAST(count(*) AS DOUBLE) AS rows,
      CAST(count(coalesce(reason, unparsed)) AS DOUBLE) AS "failedRows",
      coalesce(min(file || ', row ' || row_number || ': ' || coalesce(reason, unparsed), ${MAX_SAMPLES}), []) AS samples
    FROM ${rows} GROUP BY batch, source, fate ORDER BY batch, source, fate`);

  const setAside = `SELECT ${literal(dataset)} AS dataset, * FROM ${rows} WHERE reason IS NOT NULL`;
  await session.run(`CREATE TABLE ${quarantine.name} AS ${selectAs(quarantine.columns, setAside)}`);
  return {
    tallies: groups.map(({ batch, source, fate, rows }) => ({ batch, source, fate, rows })),
    checks: sources.flatMap((source) =>
      CHECKS.flatMap(({ fate, name, level }) =>
        [
          { failedRows: 0, samples: [] },
          ...groups.filter((group) => group.source === source.name && group.fate === fate),
        ].map(({ failedRows, samples }) => ({
          table: `${dataset}/${source.name}`,
          name,
          level,
          failedRows,
          samples,
        })),
      ),
    ),
    changes: [
      await writeDifference(context, duckdbEngine(session, context.lake.store), quarantine, {
        dataset: [dataset],
        batch: batches,
      }),
    ],
  };
}

const NO_ROWS = `
  SELECT '' AS source, '' AS batch, '' AS fate, '' AS reason, '' AS file, 0 AS row_number, '' AS raw, '' AS unparsed
  WHERE false`;

function selectFindings(source: Source): string {
  return `
    SELECT ${literal(source.name)}, coalesce(CAST(_batch AS VARCHAR), ${literal(UNPLACED)}), _status, _reason,
      _path, _row, _raw, _unparsed
    FROM ${classifiedName(source)}`;
}
