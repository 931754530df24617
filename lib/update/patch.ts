import { allOf, sum } from '../collections.ts';
import type { Difference } from '../engines/duckdb/difference.ts';
import { COPIES, selectSide } from '../engines/duckdb/difference.ts';
import { writeDeletes } from '../engines/duckdb/position-deletes.ts';
import { FILE, POSITION, selectFiles } from '../engines/duckdb/table-reader.ts';
import { agree } from '../engines/engine.ts';
import { isNested } from '../iceberg/column-type.ts';
import type { Partition } from '../iceberg/partition.ts';
import type { ScannedFile } from '../iceberg/scan.ts';
import type { Deletion } from '../iceberg/table-change.ts';
import { liveRowsIn, NO_CHANGE } from '../iceberg/table-change.ts';
import { identifier, identifiers } from '../sql.ts';
import type { PendingChange } from '../state/pending-change.ts';
import { isTooLargeToHold, thresholdsOf } from '../state/thresholds.ts';
import { carriedColumns, withCarriedColumns } from './carried-columns.ts';
import { deletesToMerge, filesToRewrite } from './compaction-policy.ts';
import { filesWithin, partitionsIn, pendingChange } from './target.ts';
import type { Destination } from './writer.ts';

/** A row that was to be removed is not in the table, as when a tie was broken in another way at the time. */
export class RowsNotFound extends Error {}

export interface PatchOptions {
  /** Whether the removed rows are known to be in the table. */
  readonly isCertain: boolean;
  /** @default they are looked up */
  readonly partitions?: readonly Partition[];
}

export async function partitionsOfDifference(
  { engine, table, target }: Destination,
  { name, added, removed }: Difference,
): Promise<Partition[]> {
  if (added + removed === 0) return [];
  return table.partitionBy.length > 0 ? partitionsIn(engine, target, identifier(name)) : [{}];
}

/** Writes the added rows to new files, and the removed ones as position deletes. Files that the policy picks are written again. */
export async function patch(
  destination: Destination,
  difference: Difference,
  options: PatchOptions,
): Promise<PendingChange> {
  const { context, engine, session, table, target } = destination;
  const { lake, run } = context;
  const partitions = options.partitions ?? (await partitionsOfDifference(destination, difference));
  if (partitions.length === 0) return pendingChange(target, NO_CHANGE);
  const files = filesWithin(target, partitions);
  const going =
    difference.removed > 0 ? await locate(destination, files, difference, options.isCertain) : undefined;
  const lost = (file: ScannedFile): number => going?.counts.get(files.indexOf(file)) ?? 0;
  const positionsIn = (file: ScannedFile): string =>
    `SELECT ${POSITION} FROM ${going?.table} WHERE ${FILE} = ${files.indexOf(file)}`;
  const removed = filesToRewrite(thresholdsOf(run), table, files, lost);

  const deletions = files
    .filter((file) => lost(file) > 0 && !removed.includes(file))
    .map(async (file): Promise<Deletion> => {
      const merged = deletesToMerge(thresholdsOf(run), file);
      return {
        file,
        merged,
        added: await writeDeletes(session, lake.store, file, positionsIn(file), merged),
      };
    });

  const columns = identifiers(target.fields.map(({ name }) => name));
  const added = withCarriedColumns(
    run,
    table,
    target.fields,
    `(${selectSide(difference, 'added')})`,
    going && { replaced: going.table },
  );
  const selects = [`SELECT ${columns} FROM (${added})`];
  if (removed.length > 0) {
    const stored = await selectFiles(lake.store, target.fields, removed, { withPositions: true });
    const isGoing = `going.${FILE} = [${removed.map((file) => files.indexOf(file))}][stored.${FILE} + 1] AND going.${POSITION} = stored.${POSITION}`;
    selects.unshift(
      `SELECT ${columns} FROM (${stored}) AS stored ${going ? `ANTI JOIN ${going.table} AS going ON ${isGoing}` : ''}`,
    );
  }
  const rows = liveRowsIn(removed) - sum(removed, lost) + difference.added;
  const writing =
    rows > 0
      ? engine.write(
          target,
          partitions,
          selects.join(' UNION ALL '),
          isTooLargeToHold(run, rows, target.fields.length),
        )
      : [];
  const [written, deleted] = await allOf([writing, allOf(deletions)]);
  return pendingChange(target, { replaced: [], removed, added: written, deletions: deleted });
}

interface Located {
  /** Has each row's place, its key and its carried columns. */
  readonly table: string;
  /** By the index of their file. */
  readonly counts: ReadonlyMap<number, number>;
}

/** Finds the stored rows that the difference removes. */
async function locate(
  destination: Destination,
  files: readonly ScannedFile[],
  difference: Difference,
  isCertain: boolean,
): Promise<Located> {
  const { context, session, table, target } = destination;
  const name = identifier(`_going_${table.name}`);
  const stored = await selectFiles(context.lake.store, target.fields, files, { withPositions: true });
  const kept = [FILE, POSITION, ...[...table.key, ...carriedColumns(table, target.fields)].map(identifier)];
  const removed = `(SELECT *, row_number() OVER () AS "#row" FROM ${identifier(difference.name)} WHERE ${COPIES} < 0) AS removed`;
  async function find(join: string): Promise<Located | undefined> {
    const found = await session.rows<{ file: number; rows: number }>(`
      CREATE OR REPLACE TABLE ${name} AS SELECT ${kept.map((column) => `stored.${column}`).join(', ')} FROM (${stored}) AS stored ${join};
      SELECT ${FILE} AS file, CAST(count(*) AS DOUBLE) AS rows FROM ${name} GROUP BY 1`);
    const counts = new Map(found.map(({ file, rows }) => [file, rows]));
    return sum(found, ({ rows }) => rows) === difference.removed ? { table: name, counts } : undefined;
  }

  // If just as many rows match in a few columns as are to go, they are the ones, and the other columns need not be read.
  const isLarge = isTooLargeToHold(context.run, liveRowsIn(files), 0);
  const telling = isCertain && isLarge ? await tellingColumns(destination, difference) : [];
  const equal = telling.map(identifier).map((column) => `stored.${column} = removed.${column}`);
  const located =
    (equal.length > 0 && (await find(`SEMI JOIN ${removed} ON ${equal.join(' AND ')}`))) ||
    (await find(`
      JOIN ${removed} ON ${agree('stored', 'removed', difference.columns)}
      QUALIFY row_number() OVER (PARTITION BY removed."#row") <= -removed.${COPIES}`));
  if (located) return located;
  throw new RowsNotFound(
    `Some rows of ${target.definition.name} were not found where they should be. Run with --full-refresh.`,
  );
}

const MAX_TELLING_COLUMNS = 6;

/** The key, else the columns in which the removed rows vary most and are never NULL. Text comes last, being slow to read. */
async function tellingColumns(
  { session, table }: Destination,
  { name, columns }: Difference,
): Promise<readonly string[]> {
  if (table.key.length > 0) return table.key;
  const varieties = columns
    .map(identifier)
    .map(
      (column) => `CASE WHEN count(${column}) = count(*) THEN approx_count_distinct(${column}) ELSE 0 END`,
    );
  const [found] = await session.rows<{ varieties: number[] }>(
    `SELECT CAST([${varieties.join(', ')}] AS DOUBLE[]) AS varieties FROM ${identifier(name)} WHERE ${COPIES} < 0`,
  );
  return columns
    .map((column, at) => ({
      column,
      worth: (found?.varieties[at] ?? 0) / (table.columns[column]?.type === 'string' ? 8 : 1),
    }))
    .filter(({ column, worth }) => worth > 0 && !isNested(table.columns[column]?.type ?? ''))
    .sort((a, b) => b.worth - a.worth)
    .slice(0, MAX_TELLING_COLUMNS)
    .map(({ column }) => column);
}
