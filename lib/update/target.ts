import type { TableDeclaration } from '../define/model.ts';
import { qualifiedName, tableDefinition } from '../define/model.ts';
import type { Engine, Target } from '../engines/engine.ts';
import type { TableDefinition } from '../iceberg/commit.ts';
import { fieldsFor } from '../iceberg/commit.ts';
import { currentSnapshot } from '../iceberg/metadata.ts';
import type { Partition, PartitionFilter } from '../iceberg/partition.ts';
import { partitionId } from '../iceberg/partition.ts';
import type { ScannedFile } from '../iceberg/scan.ts';
import { byPartition, scan } from '../iceberg/scan.ts';
import type { TableChange } from '../iceberg/table-change.ts';
import { identifier } from '../sql.ts';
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
  table: TableDeclaration,
  rows: string,
): Promise<Partition[]> {
  const partition = table.partitionBy.map(identifier);
  const found = await engine.rows<Partition>(`
    SELECT DISTINCT ${['0 AS _any', ...partition].join(', ')} FROM ${rows} AS differing
    ORDER BY ${partition.join(', ') || '_any'}`);
  return found.map(({ _any, ...each }) => each);
}
