import { isDeepStrictEqual } from 'node:util';
import { PitwallError } from '../../errors.ts';
import { asStored, checkWritable, commit, type TableDefinition } from '../../iceberg/commit.ts';
import type { WrittenFile } from '../../iceberg/data-file.ts';
import { currentSchema, currentSnapshot } from '../../iceberg/metadata.ts';
import { byPartition, type ScannedFile, scan } from '../../iceberg/scan.ts';
import type { Field } from '../../iceberg/schema.ts';
import type { Lake, Table } from '../../iceberg/table.ts';
import { withSession } from './session.ts';
import { selectFiles } from './table-reader.ts';
import { targetFileBytes, writeFiles } from './table-writer.ts';

/** The files worth rewriting: a partition's small ones if it has several, and all that have deletes. */
export async function filesToCompact(
  lake: Lake,
  definition: TableDefinition,
  table: Table,
): Promise<ScannedFile[]> {
  await checkWritable(lake, asStored(definition, table));
  const partitions = byPartition(await scan(lake.store, table, currentSnapshot(table.metadata)));
  return [...partitions.values()].flatMap((files) => {
    if (files.some((file) => file.deletes.length > 0)) return files;
    // Any two of these fit in one file, so compacting always leaves fewer.
    const small = files.filter((file) => file.bytes < targetFileBytes(definition) / 2);
    return small.length > 1 ? small : [];
  });
}

/** Writes the files' rows again, to new files that no snapshot refers to yet. */
export async function rewriteFiles(
  { store }: Lake,
  definition: TableDefinition,
  fields: readonly Field[],
  files: readonly ScannedFile[],
): Promise<WrittenFile[]> {
  const stray = files.find(
    ({ partition }) => !isDeepStrictEqual(Object.keys(partition), definition.partitionBy),
  );
  if (stray) {
    throw new PitwallError(
      `${store.uri(stray.key)} is partitioned otherwise than the rest of ${definition.name}, so Pitwall cannot write it anew.`,
    );
  }
  return withSession(async (session) => {
    const written: WrittenFile[] = [];
    for (const group of byPartition(files).values()) {
      const select = `SELECT 0 AS _partition, * FROM (${await selectFiles(store, fields, group)})`;
      const partitions = group.slice(0, 1).map((file) => file.partition);
      written.push(...(await writeFiles(session, store, definition, fields, partitions, select)));
    }
    return written;
  });
}

/** Rewrites the files worth rewriting, in one snapshot that changes no row. Returns how many there were. */
export async function compact(lake: Lake, definition: TableDefinition): Promise<number> {
  const table = await lake.catalog.load(definition);
  const removed = table ? await filesToCompact(lake, definition, table) : [];
  if (!table || removed.length === 0) return 0;
  const stored = asStored(definition, table);
  const added = await rewriteFiles(lake, stored, currentSchema(table.metadata).fields, removed);
  await commit(lake, stored, { replaced: [], removed, added }, { summary: { operation: 'replace' } });
  return removed.length;
}
