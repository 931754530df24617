import type { Graph } from '../../define/graph.ts';
import { referencesOfBatches } from '../../define/graph.ts';
import { columnNames, type Source, stagedName } from '../../define/source.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { identifier, literal } from '../../sql.ts';
import type { Ledger } from '../../state/ledger.ts';

// A batch depends only on the reference rows that it mentions, so a new driver recomputes no old season.

/** A mention is `column=value`. */
export const mentionIn = (column: string): string =>
  `${literal(`${column}=`)} || CAST(${identifier(column)} AS VARCHAR)`;

/** What the kept rows of each triaged batch mention, its rows in the calendar among them. */
export async function readMentions(
  dataset: Graph,
  session: Session,
  batched: readonly Source[],
): Promise<Ledger['mentions']> {
  const columns = referencesOfBatches(dataset).flatMap((source) => source.referencedBy ?? []);
  const selects = [...batched, ...(dataset.calendar ? [dataset.calendar.source] : [])].flatMap((source) =>
    columnNames(source)
      .filter((column) => columns.includes(column))
      .map(
        (column) =>
          `SELECT ${identifier(dataset.batchColumn ?? '')}, ${mentionIn(column)} FROM ${stagedName(source)}`,
      ),
  );
  if (selects.length === 0) return {};
  const rows = await session.rows<{ batch: string; mentions: string[] }>(`
    SELECT CAST(batch AS VARCHAR) AS batch, list_sort(list(DISTINCT mention)) AS mentions
    FROM (${selects.join(' UNION ALL ')}) AS found (batch, mention)
    WHERE mention IS NOT NULL GROUP BY batch`);
  return Object.fromEntries(rows.map(({ batch, mentions }) => [batch, mentions]));
}

/** The batches that mention a reference row that has come, gone or changed since they were computed. */
export function batchesMentioning({ mentions, mentioned }: Ledger, now: Ledger['mentioned']): string[] {
  return Object.keys(mentions).filter((batch) =>
    mentions[batch]?.some((each) => mentioned[each] !== now[each]),
  );
}
