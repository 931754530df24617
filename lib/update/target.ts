import type { TableDeclaration } from '../define/model.ts';
import { qualifiedName, tableDefinition } from '../define/model.ts';
import type { Engine, Target } from '../engines/engine.ts';
import { partitionSql } from '../engines/partition-values.ts';
import type { TableDefinition } from '../iceberg/commit.ts';
import { fieldsFor } from '../iceberg/commit.ts';
import { currentSnapshot } from '../iceberg/metadata.ts';
import type { Partition, PartitionFilter } from '../iceberg/partition.ts';
import { partitionId } from '../iceberg/partition.ts';
import type { ScannedFile } from '../iceberg/scan.ts';
import { byPartition, scan } from '../iceberg/scan.ts';
import type { TableChange } from '../iceberg/table-change.ts';
import type { PendingChange } from '../state/pending-change.ts';
import type { RunContext } from '../state/run.ts';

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

export const pendingChange = ({ definition }: Target, change: TableChange): PendingChange => ({
  table: definition.name,
  ...(definition.rebuild && { definition }),
  ...change,
});

/** The change that leaves the target without rows. */
export const emptied = (target: Target): PendingChange =>
  pendingChange(target, { replaced: partitionsOfFiles(target.files), removed: target.files, added: [] });

const partitionsOfFiles = (files: readonly ScannedFile[]): Partition[] =>
  [...byPartition(files).values()].flatMap((own) => own.slice(0, 1).map((file) => file.partition));

export function filesWithin({ files }: Target, partitions: readonly Partition[]): ScannedFile[] {
  const ids = new Set(partitions.map(partitionId));
  return files.filter((file) => ids.has(partitionId(file.partition)));
}

/** The partitions in which some rows lie. `_any` gives a table without partitions a row too. */
export async function partitionsIn(
  engine: Engine,
  { definition: { partitionBy }, fields }: Target,
  rows: string,
): Promise<Partition[]> {
  const values = partitionBy.map(
    (entry, at) => `${partitionSql(engine.dialect, fields, entry)} AS _value${at}`,
  );
  const found = await engine.rows<Partition>(`
    SELECT DISTINCT ${['0 AS _any', ...values].join(', ')} FROM ${rows} AS differing
    ORDER BY ${values.map((_, at) => at + 2).join(', ') || '_any'}`);
  return found.map((row) =>
    Object.fromEntries(partitionBy.map((entry, at) => [entry, row[`_value${at}`] ?? null])),
  );
}
