import { randomBytes } from 'node:crypto';
import { PitwallError } from '../../errors.ts';
import { type ColumnType, typeText } from '../../iceberg/column-type.ts';
import type { TableDefinition } from '../../iceberg/commit.ts';
import { commit, commitMetadata, fieldsFor, metadataFor } from '../../iceberg/commit.ts';
import type { WrittenFile } from '../../iceberg/data-file.ts';
import { isDecimal } from '../../iceberg/schema.ts';
import type { Table } from '../../iceberg/table.ts';
import { identifier } from '../../sql.ts';
import { typesOf } from '../duckdb/describe.ts';
import type { Session } from '../duckdb/session.ts';
import { selectAs } from '../duckdb/table-reader.ts';
import { writeFiles } from '../duckdb/table-writer.ts';
import { parseSqlType } from '../duckdb/types.ts';
import type { PendingSelect } from '../engine.ts';
import { StillRunning } from './service.ts';
import type { Staging } from './staging.ts';
import { once, stagingTable } from './staging.ts';

/** The Iceberg type that holds each of DuckDB's. A decimal keeps its own. */
const TYPES: readonly (readonly [RegExp, ColumnType])[] = [
  [/^BOOLEAN$/, 'boolean'],
  [/^(U?TINYINT|U?SMALLINT|INTEGER|"NULL")$/, 'int'],
  [/^(UINTEGER|U?BIGINT|HUGEINT)$/, 'long'],
  [/^(FLOAT|DOUBLE)$/, 'double'],
  [/^DATE$/, 'date'],
  [/^TIMESTAMP(_S|_MS)?$/, 'timestamp'],
  [/^VARCHAR$/, 'string'],
  [/^BLOB$/, 'binary'],
];

const holding = (name: string): string | undefined =>
  isDecimal(name.toLowerCase()) ? name.toLowerCase() : TYPES.find(([pattern]) => pattern.test(name))?.[1];

/** Makes an empty staging table with the columns that a relation has in the session. */
export async function createStaged(
  staging: Staging,
  session: Session,
  name: string,
): Promise<TableDefinition> {
  const columns = Array.from(await typesOf(session, identifier(name)), ([column, found]) => {
    const type = parseSqlType(found, holding);
    if (type) return [column, { type: typeText(type) as ColumnType, doc: '' }] as const;
    throw new PitwallError(
      `${name}.${column} is of type ${found}, which cannot be passed to Athena. Cast it to a type that a table may have.`,
    );
  });
  // New for each attempt, so the half-made table of one that died is in nobody's way.
  const unique = `${name.replace(/^_+/, '')}_${randomBytes(8).toString('hex')}`;
  const table = stagingTable(staging, unique, Object.fromEntries(columns));
  await commitMetadata(staging.lake, table, async (base) => metadataFor(staging.lake, table, base));
  return table;
}

/** Writes the rows of a SELECT in the session to data files of a staging table. */
export function writeStaged(
  { lake }: Staging,
  session: Session,
  table: TableDefinition,
  select: string,
): Promise<WrittenFile[]> {
  const rows = `SELECT 0 AS _partition, * FROM (${selectAs(table.columns, select)})`;
  return writeFiles(session, lake.store, table, fieldsFor(lake, table, undefined), [{}], rows);
}

/** Makes the files a staging table's rows, unless an earlier call of the step already has. */
export async function fillStaged(
  { lake }: Staging,
  table: TableDefinition,
  added: readonly WrittenFile[],
): Promise<void> {
  const proceed = async (base?: Table): Promise<boolean> => !base?.metadata.snapshots?.length;
  await commit(lake, table, { replaced: [], removed: [], added }, { proceed });
}

/**
 * Copies pieces to a new staging table, one at a time, and keeps none of their files. So a Lambda's memory and
 * disk need hold only one piece, and a step that runs out of time goes on with the next.
 */
export async function loadPieces(
  staging: Staging,
  session: Session,
  name: string,
  pieces: readonly PendingSelect[],
): Promise<TableDefinition> {
  const { lake, deadline = Number.POSITIVE_INFINITY } = staging;
  const table = await once(staging, `columns of ${name}`, async () => {
    await session.run(`CREATE TABLE ${identifier(name)} AS FROM (${await pieces[0]?.()}) LIMIT 0`);
    return createStaged(staging, session, name);
  });
  const added: WrittenFile[] = [];
  let hasWorked = false;
  for (const [index, piece] of pieces.entries()) {
    const files = await once(staging, `piece ${index} of ${name}`, async () => {
      if (hasWorked && Date.now() > deadline) throw new StillRunning();
      hasWorked = true;
      const written = await writeStaged(staging, session, table, await piece());
      await lake.store.discardDownloads?.();
      return written;
    });
    added.push(...files);
  }
  await fillStaged(staging, table, added);
  return table;
}
