import { isDeepStrictEqual } from 'node:util';
import { withSession } from '../engines/duckdb/session.ts';
import { selectFiles } from '../engines/duckdb/table-reader.ts';
import { writeFiles } from '../engines/duckdb/table-writer.ts';
import { PitwallError } from '../errors.ts';
import { asStored, checkWritable, commit, type TableDefinition } from '../iceberg/commit.ts';
import type { WrittenFile } from '../iceberg/data-file.ts';
import { currentSchema, currentSnapshot } from '../iceberg/metadata.ts';
import { byPartition, type ScannedFile, scan } from '../iceberg/scan.ts';
import type { Field } from '../iceberg/schema.ts';
import type { Lake, Table } from '../iceberg/table.ts';
import { filesToTidy } from './compaction-policy.ts';

/** It throws for a table that could not take their rewrite. */
export async function filesToCompact(
  lake: Lake,
  definition: TableDefinition,
  table: Table,
): Promise<ScannedFile[]> {
  await checkWritable(lake, asStored(definition, table));
  return filesToTidy(definition, await scan(lake.store, table, currentSnapshot(table.metadata)));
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
