import { type TableDeclaration, tableDefinition } from '../define/model.ts';
import { type Session, withSession } from '../engines/duckdb/session.ts';
import { selectFiles } from '../engines/duckdb/table-reader.ts';
import { writeFiles } from '../engines/duckdb/table-writer.ts';
import { sqlType } from '../engines/duckdb/types.ts';
import { commit, fieldsFor } from '../iceberg/commit.ts';
import { expireSnapshots } from '../iceberg/expire.ts';
import { CommitConflict } from '../iceberg/inherited-entries.ts';
import { currentSnapshot } from '../iceberg/metadata.ts';
import { scan } from '../iceberg/scan.ts';
import type { Lake } from '../iceberg/table.ts';
import { literal, type SqlValue } from '../sql.ts';
import { RUN_ID, wasWrittenBy } from '../state/ops-tables.ts';
import { compact } from '../update/compact.ts';

/** Every run appends to these tables, so they tidy themselves and do not wait for maintenance. */
const MAX_SNAPSHOTS = 40;

/** Appends a run's rows to an operations table, once however often it is asked. */
export async function appendToLog(
  lake: Lake,
  session: Session,
  table: TableDeclaration,
  runId: string,
  rows: readonly Readonly<Record<string, SqlValue | undefined>>[],
): Promise<void> {
  const definition = tableDefinition(table);
  const base = await lake.catalog.load(definition);
  if (rows.length === 0 || wasWrittenBy(runId, base)) return;

  const fields = fieldsFor(lake, definition, base);
  // Half of a surrogate pair, left by cutting a text short, is no valid JSON to DuckDB.
  const json = JSON.stringify(rows, (_, value) =>
    typeof value === 'string' ? Buffer.from(value).toString() : value,
  );
  const shape = JSON.stringify([Object.fromEntries(fields.map(({ name, type }) => [name, sqlType(type)]))]);
  const select = `SELECT 0 AS _partition, unnest(from_json(${literal(json)}, ${literal(shape)}), max_depth := 2)`;
  const added = await writeFiles(session, lake.store, definition, fields, [{}], select);
  await commit(lake, definition, { replaced: [], removed: [], added }, { summary: { [RUN_ID]: runId } });

  // The newer half stays, for queries that are reading it.
  const snapshots = base?.metadata.snapshots ?? [];
  if (snapshots.length < MAX_SNAPSHOTS) return;
  await expireSnapshots(lake, definition, snapshots.at(-MAX_SNAPSHOTS / 2)?.['timestamp-ms'] ?? 0);
  await compact(lake, definition).catch((error: unknown) => {
    if (!(error instanceof CommitConflict)) throw error;
  });
}

/** Replaces all the rows of an operations table with what a SELECT makes of them. */
export async function rewriteLog(
  lake: Lake,
  table: TableDeclaration,
  select: (rows: string) => string,
): Promise<void> {
  const definition = tableDefinition(table);
  const base = await lake.catalog.load(definition);
  if (!base) return;
  const [fields, removed] = [
    fieldsFor(lake, definition, base),
    await scan(lake.store, base, currentSnapshot(base.metadata)),
  ];
  const rows = `SELECT 0 AS _partition, * FROM (${select(await selectFiles(lake.store, fields, removed))})`;
  const added = await withSession((session) =>
    writeFiles(session, lake.store, definition, fields, [{}], rows),
  );
  await commit(lake, definition, { replaced: [], removed, added });
}
