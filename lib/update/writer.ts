import type { TableDeclaration } from '../define/model.ts';
import { partitionedColumns } from '../define/model.ts';
import type { Difference } from '../engines/duckdb/difference.ts';
import { createDifference } from '../engines/duckdb/difference.ts';
import type { Target, Workspace } from '../engines/engine.ts';
import type { WrittenFile } from '../iceberg/data-file.ts';
import type { Partition } from '../iceberg/partition.ts';
import { liveRowsIn, NO_CHANGE } from '../iceberg/table-change.ts';
import { identifier, identifiers } from '../sql.ts';
import type { PendingChange } from '../state/pending-change.ts';
import type { RunContext } from '../state/run.ts';
import { thresholdsOf } from '../state/thresholds.ts';
import { withCarriedColumns } from './carried-columns.ts';
import { isTiny } from './compaction-policy.ts';
import { partitionsOfDifference, patch } from './patch.ts';
import type { RowsByFile } from './rounds.ts';
import { writeInRounds } from './rounds.ts';
import { filesWithin, partitionsIn, pendingChange } from './target.ts';

// Publishes only the difference, however the rows were computed. Nothing refers to its files until the run publishes.

/** A table of the lake that a task is writing. */
export interface Destination extends Workspace {
  readonly context: RunContext;
  readonly table: TableDeclaration;
  readonly target: Target;
}

/** A relation of the engine's that has all the rows which the target should, in the table's declared columns. */
export interface FreshRows {
  readonly name: string;
  /** If so it is computed wherever it is read, and written in the order in which it comes. */
  readonly isLarge: boolean;
  /** All that they can lie in, where that is known. */
  readonly partitions?: readonly Partition[];
  /** The same rows, if they can be had a few files at a time. */
  readonly byFile?: RowsByFile;
}

/** The readers of a table need not wait for its files. */
export interface Comparison {
  /** Absent if it was not worked out row by row. */
  readonly difference?: Difference;
  write(): Promise<PendingChange>;
}

/** Compares fresh rows with the target's. Partitions that are new, tiny or mostly changed are written anew, and any other is patched. */
export async function compare(destination: Destination, fresh: FreshRows): Promise<Comparison> {
  const { context, engine, table, target } = destination;
  const rows = identifier(fresh.name);
  const replacing = (partitions: readonly Partition[]): Comparison => ({
    write: () => replace(destination, fresh, partitions),
  });
  if (target.files.length === 0)
    return {
      write: async () =>
        replace(destination, fresh, fresh.partitions ?? (await partitionsIn(engine, target, rows))),
    };

  const { comparedColumns } = thresholdsOf(context.run);
  const columns = Object.keys(table.columns);
  const stored = await engine.stored(target);
  const hasBannedDeletes =
    table.writeMode === 'copy-on-write' && target.files.some(({ deletes }) => deletes.length > 0);
  if (columns.length > comparedColumns || hasBannedDeletes) {
    const partition = ['0 AS _any', ...partitionedColumns(table).map(identifier)].join(', ');
    return replacing(
      await partitionsIn(
        engine,
        target,
        `(SELECT ${partition} FROM ${rows} UNION ALL SELECT ${partition} FROM ${stored} AS stored)`,
      ),
    );
  }
  if (context.run.engine === 'athena')
    return replacing(await partitionsIn(engine, target, selectUnmatched(columns, rows, stored)));

  const difference = await differenceFrom(destination, `FROM ${rows}`, `FROM ${stored}`);
  const partitions = await partitionsOfDifference(destination, difference);
  const files = filesWithin(target, partitions);
  const isReplaced =
    2 * difference.removed > liveRowsIn(files) ||
    files.every((file) => isTiny(thresholdsOf(context.run), target.definition, file));
  if (!isReplaced)
    return { difference, write: () => patch(destination, difference, { isCertain: true, partitions }) };
  // A second computation may break a tie in another way.
  return {
    ...replacing(partitions),
    difference: fresh.isLarge && partitions.length > 0 ? undefined : difference,
  };
}

export const differenceFrom = (
  { session, table }: Destination,
  fresh: string,
  stored: string,
): Promise<Difference> =>
  createDifference(session, `_difference_${table.name}`, Object.keys(table.columns), {
    added: [fresh],
    removed: [stored],
  });

/** Counting each row over both sides is cheaper than an EXCEPT ALL each way. */
function selectUnmatched(names: readonly string[], fresh: string, stored: string): string {
  const columns = identifiers(names);
  return `(
    SELECT ${columns}
    FROM (SELECT ${columns}, 1 AS _side FROM ${fresh} UNION ALL SELECT ${columns}, -1 FROM ${stored} AS stored) AS sides
    GROUP BY ${columns}
    HAVING sum(_side) <> 0)`;
}

async function replace(
  { context, engine, table, target }: Destination,
  { name, isLarge, byFile }: FreshRows,
  replaced: readonly Partition[],
): Promise<PendingChange> {
  if (replaced.length === 0) return pendingChange(target, NO_CHANGE);
  // A row that moves changes both its partitions, so the earlier version of every row to write is in these.
  const removed = filesWithin(target, replaced);
  const earlier =
    removed.length > 0 ? { stored: await engine.stored({ ...target, files: removed }) } : undefined;
  const write = (rows: string): Promise<WrittenFile[]> =>
    engine.write(
      target,
      replaced,
      withCarriedColumns(context.run, table, target.fields, rows, earlier),
      isLarge,
    );
  // Each round would read all the stored rows again.
  const inRounds = byFile && replaced.length > 1 && !earlier;
  const added = await (inRounds
    ? writeInRounds(target, replaced.length, byFile, write)
    : write(identifier(name)));
  return pendingChange(target, { replaced, removed, added });
}
