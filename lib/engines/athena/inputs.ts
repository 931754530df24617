import { randomBytes } from 'node:crypto';
import { allOf } from '../../collections.ts';
import { PitwallError } from '../../errors.ts';
import {
  commit,
  commitMetadata,
  fieldsFor,
  metadataFor,
  type TableDefinition,
} from '../../iceberg/commit.ts';
import type { Columns, PrimitiveType } from '../../iceberg/schema.ts';
import { identifier, wordsOf } from '../../sql.ts';
import type { Session } from '../duckdb/session.ts';
import { selectAs } from '../duckdb/table-reader.ts';
import { writeFiles } from '../duckdb/table-writer.ts';
import { type Buildable, modelFailure, selectOf } from '../engine.ts';
import { type Staging, stagingTable } from './staging.ts';

/** A task's staging tables, by the names that its SQL knows them by. */
export type StagingTables = Readonly<Record<string, TableDefinition>>;

/** The Iceberg type that holds each of DuckDB's. */
const TYPES: readonly (readonly [RegExp, PrimitiveType])[] = [
  [/^BOOLEAN$/, 'boolean'],
  [/^(U?TINYINT|U?SMALLINT|INTEGER)$/, 'int'],
  [/^(UINTEGER|U?BIGINT|HUGEINT)$/, 'long'],
  [/^(FLOAT|DOUBLE|DECIMAL\(.*\))$/, 'double'],
  [/^DATE$/, 'date'],
  [/^TIMESTAMP(_S|_MS)?$/, 'timestamp'],
  [/^VARCHAR$/, 'string'],
];

/** Copies what the relations read from the session to staging tables, and makes an empty one for each relation. */
export async function stageTables(
  staging: Staging,
  session: Session,
  relations: readonly Buildable[],
): Promise<StagingTables> {
  const inputs = await inputsOf(session, relations);
  // An intermediate declares no columns. Without running it, DuckDB says which it has.
  for (const relation of relations) {
    await session
      .run(`CREATE TABLE ${identifier(relation.name)} AS FROM (${selectOf(relation)}\n) LIMIT 0`)
      .catch((error) => Promise.reject(modelFailure(relation, error)));
  }
  // New for each attempt, so the half-made tables of one that died are in nobody's way.
  const suffix = randomBytes(8).toString('hex');
  const tables = [...inputs, ...relations.map(({ name }) => name)].map(async (name) => {
    const table = stagingTable(staging, `${name}_${suffix}`, await columnsOf(session, name));
    if (inputs.includes(name)) await copy(staging, session, name, table);
    else await commitMetadata(staging.lake, table, async (base) => metadataFor(staging.lake, table, base));
    return [name, table] as const;
  });
  return Object.fromEntries(await allOf(tables));
}

async function inputsOf(session: Session, relations: readonly Buildable[]): Promise<string[]> {
  const checks = relations.flatMap((relation) => relation.checks ?? []);
  const words = wordsOf(
    [...relations.map(({ sql }) => sql), ...checks.map((check) => check.failsWhen)].join(),
  );
  const tables = await session.rows<{ name: string }>('SHOW TABLES');
  return tables.map(({ name }) => name).filter((name) => words.has(name));
}

async function columnsOf(session: Session, table: string): Promise<Columns> {
  const described = await session.rows<{ column_name: string; column_type: string }>(
    `DESCRIBE ${identifier(table)}`,
  );
  const columns = described.map(({ column_name: name, column_type: found }) => {
    const [, type] = TYPES.find(([pattern]) => pattern.test(found)) ?? [];
    if (type) return [name, { type, doc: '' }] as const;
    throw new PitwallError(
      `${table}.${name} is of type ${found}, which cannot be passed to Athena. Cast it to a type that a table may have.`,
    );
  });
  return Object.fromEntries(columns);
}

async function copy(
  { lake }: Staging,
  session: Session,
  name: string,
  table: TableDefinition,
): Promise<void> {
  const select = `SELECT 0 AS _partition, * FROM (${selectAs(table.columns, `FROM ${identifier(name)}`)})`;
  const added = await writeFiles(session, lake.store, table, fieldsFor(lake, table, undefined), [{}], select);
  await commit(lake, table, { replaced: [], removed: [], added });
}
