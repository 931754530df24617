import { allOf, groupBy } from '../../collections.ts';
import { batchColumnOf } from '../../define/dataset.ts';
import type { Graph } from '../../define/graph.ts';
import { referencesOfBatches } from '../../define/graph.ts';
import type { Source } from '../../define/source.ts';
import { columnNames, stagedName } from '../../define/source.ts';
import type { Engine } from '../../engines/engine.ts';
import type { TaskSources } from '../../sources/classify.ts';
import { identifier, literal } from '../../sql.ts';
import type { Ledger } from '../../state/ledger.ts';

// A batch depends only on the reference rows that it refers to, so a new driver recomputes no old season.

/** A dependency is `column=value`. */
export const dependencyIn = (column: string): string =>
  `${literal(`${column}=`)} || CAST(${identifier(column)} AS VARCHAR)`;

/** What the kept rows of each classified batch refer to, its rows in the calendar among them. */
export async function readDependencies(
  dataset: Graph,
  engine: Engine,
  batched: readonly Source[],
  rowsOf: TaskSources,
): Promise<Ledger['dependencies']> {
  const columns = referencesOfBatches(dataset).flatMap((source) => source.referencedBy ?? []);
  if (columns.length === 0) return {};
  const batch = identifier(batchColumnOf(dataset));
  const referring = [...batched, ...(dataset.calendar ? [dataset.calendar.source] : [])].filter((source) =>
    columnNames(source).some((column) => columns.includes(column)),
  );
  await allOf(referring.map((source) => rowsOf(source).classified()));
  const selects = referring.flatMap((source) =>
    columnNames(source)
      .filter((column) => columns.includes(column))
      .map(
        (column) => `
          SELECT CAST(${batch} AS VARCHAR) AS batch, ${dependencyIn(column)} AS dependency
          FROM ${stagedName(source)} GROUP BY ${batch}, ${identifier(column)}`,
      ),
  );
  if (selects.length === 0) return {};
  const rows = await engine.rows<{ batch: string; dependency: string }>(`
    SELECT DISTINCT batch, dependency FROM (${selects.join(' UNION ALL ')}) AS found
    WHERE dependency IS NOT NULL ORDER BY dependency`);
  const byBatch = [...groupBy(rows, (row) => row.batch)];
  return Object.fromEntries(byBatch.map(([name, own]) => [name, own.map((row) => row.dependency)]));
}

/** The batches that refer to a reference row that has come, gone or changed since they were computed. */
export function batchesDependingOn(
  { dependencies, referenceDigests }: Ledger,
  now: Ledger['referenceDigests'],
): string[] {
  return Object.keys(dependencies).filter((batch) =>
    dependencies[batch]?.some((each) => referenceDigests[each] !== now[each]),
  );
}
