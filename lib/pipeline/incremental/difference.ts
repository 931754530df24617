import { auditColumnsOf, type TableDeclaration, tableDefinition } from '../../define/model.ts';
import { agree, type Engine, type Target } from '../../engines/engine.ts';
import { fieldsFor } from '../../iceberg/commit.ts';
import { currentSnapshot } from '../../iceberg/metadata.ts';
import { type Partition, type PartitionFilter, partitionId } from '../../iceberg/partition.ts';
import { scan } from '../../iceberg/scan.ts';
import type { Lake } from '../../iceberg/table.ts';
import { identifier, identifiers, literal } from '../../sql.ts';
import type { PendingChange } from '../../state/pending-change.ts';
import type { Run, RunContext } from '../../state/run.ts';

async function targetOf(lake: Lake, table: TableDeclaration, filter: PartitionFilter): Promise<Target> {
  const definition = tableDefinition(table);
  const base = await lake.catalog.load(definition);
  const files = base ? await scan(lake.store, base, currentSnapshot(base.metadata), filter) : [];
  return { definition, key: table.key, base, fields: fieldsFor(lake, definition, base), filter, files };
}

/**
 * Compares the engine's relation of the same name with the stored partitions within the filter, and
 * writes data files for those that differ. Nothing refers to the files until they are published.
 */
export async function writeDifference(
  { lake, run }: RunContext,
  engine: Engine,
  table: TableDeclaration,
  filter: PartitionFilter,
): Promise<PendingChange> {
  const target = await targetOf(lake, table, filter);
  const stored = await engine.stored(target);
  const rows = await engine.rows<Partition>(selectChanged(table, target, stored));
  const replaced = rows.map(({ _any, ...partition }) => partition);
  const ids = new Set(replaced.map(partitionId));
  return {
    table: target.definition.name,
    replaced,
    removed: target.files.filter((file) => ids.has(partitionId(file.partition))),
    added: ids.size > 0 ? await engine.write(target, replaced, selectRows(run, table, target, stored)) : [],
  };
}

/** The partitions that differ. `_any` gives a table without partitions a row too. */
function selectChanged(table: TableDeclaration, { files }: Target, stored: string): string {
  const fresh = identifier(table.name);
  const columns = identifiers(Object.keys(table.columns));
  // Counting each row over both sides is cheaper than an EXCEPT ALL each way.
  const unmatched = `(
    SELECT ${columns}
    FROM (SELECT ${columns}, 1 AS _side FROM ${fresh} UNION ALL SELECT ${columns}, -1 FROM ${stored} AS stored) AS sides
    GROUP BY ${columns}
    HAVING sum(_side) <> 0)`;
  const differing = files.length === 0 ? fresh : unmatched;
  const partition = table.partitionBy.map(identifier);
  return `
    SELECT DISTINCT ${['0 AS _any', ...partition].join(', ')} FROM ${differing} AS differing
    ORDER BY ${partition.join(', ') || '_any'}`;
}

/** The fresh rows, with their audit timestamps and the values of columns that another engine added. */
function selectRows(run: Run, table: TableDeclaration, { fields }: Target, stored: string): string {
  const declared = Object.keys(table.columns);
  const carried = fields.map(({ name }) => name).filter((name) => !declared.includes(name));
  const fresh = `${identifier(table.name)} AS fresh`;
  if (carried.length === 0) return `SELECT * FROM ${fresh}`;

  const now = `TIMESTAMP ${literal(new Date(run.startedAt).toISOString().replace('T', ' ').slice(0, -1))}`;
  const { created, updated } = auditColumnsOf(table);
  const values = carried.map((name) => {
    const before = `stored.${identifier(name)}`;
    if (name !== created && name !== updated) return before;
    const stamp =
      name === created ? before : `CASE WHEN ${agree('fresh', 'stored', declared)} THEN ${before} END`;
    return `coalesce(${stamp}, ${now}) AS ${identifier(name)}`;
  });
  // Another engine may have doubled a key.
  const once = fields.map(({ name }) =>
    table.key.includes(name) ? identifier(name) : `arbitrary(${identifier(name)}) AS ${identifier(name)}`,
  );
  // Trino would take IS NOT DISTINCT FROM for a cross join. No row with a NULL key passes the audit.
  const sameKey = table.key.map(identifier).map((name) => `fresh.${name} = stored.${name}`);
  return `
    SELECT fresh.*, ${values.join(', ')}
    FROM ${fresh}
    LEFT JOIN (SELECT ${once.join(', ')} FROM ${stored} AS stored GROUP BY ${identifiers(table.key)}) AS stored
      ON ${sameKey.join(' AND ')}`;
}
