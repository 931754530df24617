import type { TableDeclaration } from '../../define/model.ts';
import { auditColumnsOf, qualifiedName, tableDefinition } from '../../define/model.ts';
import type { Engine, Target } from '../../engines/engine.ts';
import { agree } from '../../engines/engine.ts';
import type { TableDefinition } from '../../iceberg/commit.ts';
import { fieldsFor } from '../../iceberg/commit.ts';
import type { WrittenFile } from '../../iceberg/data-file.ts';
import { currentSnapshot } from '../../iceberg/metadata.ts';
import type { Partition, PartitionFilter } from '../../iceberg/partition.ts';
import { partitionId } from '../../iceberg/partition.ts';
import { byPartition, scan } from '../../iceberg/scan.ts';
import { identifier, identifiers, literal } from '../../sql.ts';
import type { PendingChange } from '../../state/pending-change.ts';
import type { Run, RunContext } from '../../state/run.ts';
import { thresholdsOf } from '../../state/thresholds.ts';
import { type Divisible, writeInRounds } from './rounds.ts';

/** A table that is rebuilt starts empty: its commit drops every file that it has. */
export async function targetOf(
  { lake, run }: RunContext,
  table: TableDeclaration,
  filter: PartitionFilter,
): Promise<Target> {
  const rebuild = run.rebuild.includes(qualifiedName(table));
  const definition: TableDefinition = { ...tableDefinition(table), ...(rebuild && { rebuild }) };
  const base = await lake.catalog.load(definition);
  const files = base && !rebuild ? await scan(lake.store, base, currentSnapshot(base.metadata), filter) : [];
  return { definition, key: table.key, base, fields: fieldsFor(lake, definition, base), filter, files };
}

const changeUnder = (definition: TableDefinition): Pick<PendingChange, 'table' | 'definition'> => ({
  table: definition.name,
  ...(definition.rebuild && { definition }),
});

/** The change that leaves the target without rows. */
export const emptied = ({ definition, files }: Target): PendingChange => ({
  ...changeUnder(definition),
  replaced: [...byPartition(files).values()].flatMap((own) => own.slice(0, 1).map((file) => file.partition)),
  removed: files,
  added: [],
});

/** What tells a row from the others: its key, else all its columns. */
export const identityIn = ({ key, columns }: TableDeclaration): readonly string[] =>
  key.length > 0 ? key : Object.keys(columns);

/** A relation of the engine's that has the table's declared columns. */
export interface FreshRows {
  readonly name: string;
  /** If so they are written in the order in which they come. */
  readonly isLarge: boolean;
  /** All that they can lie in, where that is known. */
  readonly partitions?: readonly Partition[];
  /** The same rows, if they can be had a few files at a time. */
  readonly divisible?: Divisible;
}

/**
 * Compares fresh rows with the target's, and writes data files for the partitions that differ. Nothing
 * refers to the files until they are published.
 */
export async function writeDifference(
  { run }: RunContext,
  engine: Engine,
  table: TableDeclaration,
  target: Target,
  { name, isLarge, partitions, divisible }: FreshRows = { name: table.name, isLarge: false },
): Promise<PendingChange> {
  const fresh = identifier(name);
  const replaced =
    target.files.length === 0
      ? (partitions ?? (await partitionsIn(engine, table, fresh)))
      : await partitionsIn(engine, table, selectUnmatched(run, table, fresh, await engine.stored(target)));
  const ids = new Set(replaced.map(partitionId));
  // A row that moves changes both its partitions, so the earlier version of every row to write is in these.
  const going = { ...target, files: target.files.filter((file) => ids.has(partitionId(file.partition))) };
  const stored = await engine.stored(going);
  const write = async (rows: string): Promise<WrittenFile[]> =>
    ids.size > 0 ? engine.write(target, replaced, selectRows(run, table, going, rows, stored), isLarge) : [];
  // Each round would read all the stored rows again.
  const inRounds = divisible && ids.size > 1 && target.files.length === 0;
  return {
    ...changeUnder(target.definition),
    replaced,
    removed: going.files,
    added: await (inRounds ? writeInRounds(target, ids.size, divisible, write) : write(fresh)),
  };
}

/** Counting each row over both sides is cheaper than an EXCEPT ALL each way. */
function selectUnmatched(run: Run, table: TableDeclaration, fresh: string, stored: string): string {
  if (Object.keys(table.columns).length > thresholdsOf(run).comparedColumns) {
    const partition = ['0 AS _row', ...table.partitionBy.map(identifier)].join(', ');
    return `(SELECT ${partition} FROM ${fresh} UNION ALL SELECT ${partition} FROM ${stored} AS stored)`;
  }
  const columns = identifiers(Object.keys(table.columns));
  return `(
    SELECT ${columns}
    FROM (SELECT ${columns}, 1 AS _side FROM ${fresh} UNION ALL SELECT ${columns}, -1 FROM ${stored} AS stored) AS sides
    GROUP BY ${columns}
    HAVING sum(_side) <> 0)`;
}

/** The partitions in which some rows lie. `_any` gives a table without partitions a row too. */
export async function partitionsIn(
  engine: Engine,
  table: TableDeclaration,
  rows: string,
): Promise<Partition[]> {
  const partition = table.partitionBy.map(identifier);
  const found = await engine.rows<Partition>(`
    SELECT DISTINCT ${['0 AS _any', ...partition].join(', ')} FROM ${rows} AS differing
    ORDER BY ${partition.join(', ') || '_any'}`);
  return found.map(({ _any, ...each }) => each);
}

/** The fresh rows, with their audit timestamps and the values of columns that another engine added. */
export function selectRows(
  run: Run,
  table: TableDeclaration,
  { fields, files }: Target,
  fresh: string,
  stored: string,
): string {
  const declared = Object.keys(table.columns);
  const carried = fields.map(({ name }) => name).filter((name) => !declared.includes(name));
  const now = `TIMESTAMP ${literal(new Date(run.startedAt).toISOString().replace('T', ' ').slice(0, -1))}`;
  const { created, updated } = auditColumnsOf(table);
  const isStamp = (name: string): boolean => name === created || name === updated;
  if (carried.length === 0 || (files.length === 0 && carried.every(isStamp))) {
    const stamps = carried.map((name) => `CAST(${now} AS TIMESTAMP(6)) AS ${identifier(name)}`);
    return `SELECT ${['*', ...stamps].join(', ')} FROM ${fresh} AS fresh`;
  }

  const values = carried.map((name) => {
    const before = `stored.${identifier(name)}`;
    if (!isStamp(name)) return before;
    const stamp =
      name === created ? before : `CASE WHEN ${agree('fresh', 'stored', declared)} THEN ${before} END`;
    return `coalesce(${stamp}, ${now}) AS ${identifier(name)}`;
  });
  // Another engine may have doubled a key.
  const identity = identityIn(table);
  const once = fields.map(({ name }) =>
    identity.includes(name) ? identifier(name) : `arbitrary(${identifier(name)}) AS ${identifier(name)}`,
  );
  // Trino would take IS NOT DISTINCT FROM for a cross join. No row with a NULL key passes the audit.
  const sameKey = table.key.map(identifier).map((name) => `fresh.${name} = stored.${name}`);
  return `
    SELECT fresh.*, ${values.join(', ')}
    FROM ${fresh} AS fresh
    LEFT JOIN (SELECT ${once.join(', ')} FROM ${stored} AS stored GROUP BY ${identifiers(identity)}) AS stored
      ON ${sameKey.join(' AND ') || agree('fresh', 'stored', identity)}`;
}
