import { randomBytes } from 'node:crypto';
import { pack } from '../../collections.ts';
import { digest } from '../../digest.ts';
import { commitMetadata, metadataFor } from '../../iceberg/commit.ts';
import type { ColumnMetrics, DataFile, WrittenFile } from '../../iceberg/data-file.ts';
import { unmeasuredIds } from '../../iceberg/data-file.ts';
import { readManifest } from '../../iceberg/manifest.ts';
import { readManifestList } from '../../iceberg/manifest-list.ts';
import { currentSchema, currentSnapshot, currentSpec, newMetadata } from '../../iceberg/metadata.ts';
import type { Partition, PartitionFilter } from '../../iceberg/partition.ts';
import { type Field, isPrimitive } from '../../iceberg/schema.ts';
import { decodeValue } from '../../iceberg/single-value.ts';
import type { TableId } from '../../iceberg/table.ts';
import { identifiers, literals } from '../../sql.ts';
import type { Target } from '../engine.ts';
import { partitionLiteral, partitionSql } from '../partition-values.ts';
import { fillStaged } from './inputs.ts';
import { dataFolder, loadStaged, once, type Staging, sqlName, stagingTable } from './staging.ts';

/** Athena fails a statement that writes to more. */
const MAX_OPEN_PARTITIONS = 100;

/** The condition that a row lies within the filter, in a form by which Athena skips files. */
export function within(fields: readonly Field[], filter: PartitionFilter): string {
  const conditions = Object.entries(filter).map(([name, values]) => {
    const column = partitionSql('trino', fields, name);
    const known = values.flatMap((value) => (value === null ? [] : partitionLiteral(fields, name, value)));
    const tests = [
      ...(known.length > 0 ? [`${column} IN (${known.join(', ')})`] : []),
      ...(values.includes(null) ? [`${column} IS NULL`] : []),
    ];
    return `(${tests.join(' OR ') || 'false'})`;
  });
  return conditions.join(' AND ') || 'true';
}

/**
 * Has Athena write data files for the target, by inserting into a twin of it: a staging table with
 * its field ids and partitioning, whose data lies in its folder. The target itself is not touched.
 */
export async function writeOutput(
  staging: Staging,
  target: Target,
  partitions: readonly Partition[],
  select: string,
  insert: (into: string, select: string) => Promise<unknown>,
): Promise<WrittenFile[]> {
  const name = `output_${digest(JSON.stringify([staging.folder, select, partitions]))}`;
  const twin = stagingTable(staging, name);
  const columns = identifiers(target.fields.map((field) => field.name));
  const files = await once(staging, name, async () => {
    await createTwin(staging, twin, target);
    for (const some of pack(partitions, MAX_OPEN_PARTITIONS, () => 1)) {
      const where = inPartitions(target, some);
      await insert(sqlName(staging.lake, twin), `SELECT ${columns} FROM (${select}) AS fresh WHERE ${where}`);
    }
    return filesOf(staging, twin, target);
  });
  // At once, and so before anything is published: a DROP TABLE in Athena would delete its data files.
  await staging.lake.athena.drop(name);
  return files;
}

/** The condition that a row lies in one of the partitions. Each expression stands once, since a bucket's is long. */
export function inPartitions({ definition, fields }: Target, partitions: readonly Partition[]): string {
  const { partitionBy } = definition;
  if (partitions.length === 0) return 'false';
  const each = partitionBy.map((name) => [name, [...new Set(partitions.map((own) => own[name] ?? null))]]);
  const loosely = within(fields, Object.fromEntries(each));
  if (partitionBy.length < 2) return loosely;
  const id = (values: readonly string[]): string =>
    `ARRAY[${values.map((value) => `coalesce('=' || CAST(${value} AS VARCHAR), '')`).join(', ')}]`;
  const ids = partitions.map(
    (own) => `ARRAY[${literals(partitionBy.map((name) => (own[name] === null ? '' : `=${own[name]}`)))}]`,
  );
  return `${loosely} AND ${id(partitionBy.map((name) => partitionSql('trino', fields, name)))} IN (${ids.join(', ')})`;
}

/** A twin through which Athena reads data files that were written for the target, and are not yet its own. */
export async function twinWith(
  staging: Staging,
  target: Target,
  added: readonly WrittenFile[],
): Promise<TableId> {
  const { name, folder } = stagingTable(staging, `written_${randomBytes(8).toString('hex')}`);
  // So that no engine deletes the files with the twin.
  const properties = { ...target.definition.properties, 'gc.enabled': 'false' };
  const twin = { ...target.definition, name, folder, properties };
  await createTwin(staging, twin, { ...target, definition: { ...target.definition, properties } });
  await fillStaged(staging, twin, added);
  return twin;
}

function createTwin({ lake, runId }: Staging, twin: TableId, { definition, base }: Target): Promise<void> {
  const original = metadataFor(lake, definition, base);
  const properties = {
    ...definition.properties,
    'write.data.path': lake.store.uri(dataFolder(definition, runId)),
  };
  const metadata = {
    ...newMetadata(lake.store.uri(twin.folder), { ...definition, properties }),
    'last-column-id': original['last-column-id'],
    schemas: [{ ...currentSchema(original), 'schema-id': 0 }],
    'last-partition-id': original['last-partition-id'],
    'partition-specs': [{ ...currentSpec(original), 'spec-id': 0 }],
  };
  return commitMetadata(lake, twin, async (existing) => (existing ? undefined : metadata));
}

async function filesOf(
  staging: Staging,
  twin: TableId,
  { definition, fields }: Target,
): Promise<WrittenFile[]> {
  const { store } = staging.lake;
  const table = await loadStaged(staging, twin);
  const manifests = await readManifestList(store, table, currentSnapshot(table.metadata));
  const entries = await Promise.all(manifests.map((manifest) => readManifest(store, table, manifest)));
  const folder = dataFolder(definition, staging.runId);
  return entries.flat().map(({ data_file: file }) => {
    if (!file.file_path.startsWith(`${store.uri(folder)}/`))
      throw new Error(`Athena wrote ${file.file_path}, outside ${store.uri(folder)}.`);
    return {
      key: folder + file.file_path.slice(store.uri(folder).length),
      partition: { ...file.partition },
      rows: Number(file.record_count),
      bytes: Number(file.file_size_in_bytes),
      columns: fields.flatMap((field) => metricsOf(field, file)),
      otherIds: unmeasuredIds(fields),
    };
  });
}

function metricsOf({ id, name, type }: Field, file: DataFile): ColumnMetrics | [] {
  const own = <T>(metrics: readonly { key: number; value: T }[] | null): T | undefined =>
    metrics?.find(({ key }) => key === id)?.value;
  const [nulls, lower, upper] = [own(file.null_value_counts), own(file.lower_bounds), own(file.upper_bounds)];
  // Metrics are optional, and a made-up one would make readers skip rows.
  if (!isPrimitive(type) || nulls === undefined) return [];
  return {
    fieldId: id,
    name,
    type,
    bytes: Number(own(file.column_sizes) ?? 0),
    nulls: Number(nulls),
    ...(lower && upper && { min: decodeValue(type, lower), max: decodeValue(type, upper) }),
  };
}
