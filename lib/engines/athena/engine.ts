import { PitwallError } from '../../errors.ts';
import type { TableDefinition } from '../../iceberg/commit.ts';
import { currentSchema, currentSnapshot, rowCount } from '../../iceberg/metadata.ts';
import { scan } from '../../iceberg/scan.ts';
import type { PrimitiveType } from '../../iceberg/schema.ts';
import { identifier, wordsOf } from '../../sql.ts';
import { atMost } from '../../storage/at-most.ts';
import { objectsOf, type QueryResult } from '../duckdb/query.ts';
import type { Session } from '../duckdb/session.ts';
import { selectAs, selectFiles } from '../duckdb/table-reader.ts';
import { sqlType } from '../duckdb/types.ts';
import { type Buildable, type Engine, type Loaded, modelFailure, type Target } from '../engine.ts';
import { type StagingTables, stageTables } from './inputs.ts';
import { within, writeOutput } from './outputs.ts';
import type { AthenaLake } from './service.ts';
import { loadStaged, once, type Staging, sqlName } from './staging.ts';

/** For each task. An account has a quota of active queries, and people's own count towards it. */
const MAX_QUERIES = 5;

/** Fills the session and copies it to Athena, unless an earlier call of the step already has. */
export async function loadAthena<Findings>(
  staging: Staging,
  session: Session,
  relations: readonly Buildable[],
  fill: () => Promise<Findings>,
): Promise<Loaded<Findings>> {
  const { findings, tables } = await once(staging, 'inputs', async () => ({
    findings: await fill(),
    tables: await stageTables(staging, session, relations),
  }));
  return { findings, engine: athenaEngine(staging, session, tables) };
}

function athenaEngine(staging: Staging, session: Session, tables: StagingTables): Engine {
  const { lake, deadline } = staging;
  const inTurn = atMost(MAX_QUERIES);
  const run = (sql: string): Promise<QueryResult> =>
    once(staging, sql, () => inTurn(() => lake.athena.run(sql, deadline)));
  const insert = (into: string, select: string): Promise<QueryResult> =>
    run(`INSERT INTO ${into} ${withTables(lake, tables, select)}`);
  const tableOf = ({ name }: Buildable): TableDefinition => tables[name] as TableDefinition;

  return {
    text,
    stored: async (target) => selectStored(lake, target),
    write: (target, partitions, select) => writeOutput(staging, target, partitions, select, insert),

    async rows<T>(select: string) {
      return objectsOf(await run(withTables(lake, tables, select))) as T[];
    },

    async create(relation) {
      const table = tableOf(relation);
      await insert(sqlName(lake, table), selectAs(table.columns, relation.sql)).catch((error) =>
        Promise.reject(error instanceof PitwallError ? modelFailure(relation, error) : error),
      );
      return rowCount(currentSnapshot((await loadStaged(staging, table)).metadata));
    },

    async fetch(relation) {
      const table = await loadStaged(staging, tableOf(relation));
      const files = await scan(lake.store, table, currentSnapshot(table.metadata));
      const select = await selectFiles(lake.store, currentSchema(table.metadata).fields, files);
      await session.run(`CREATE OR REPLACE TABLE ${identifier(relation.name)} AS ${select}`);
    },
  };
}

/** The SELECT, which must have no WITH of its own at the top, with the names in it standing for staging tables. */
function withTables(lake: AthenaLake, tables: StagingTables, select: string): string {
  const words = wordsOf(select);
  const named = Object.entries(tables)
    .filter(([name]) => words.has(name))
    .map(([name, table]) => `${identifier(name)} AS (SELECT * FROM ${sqlName(lake, table)})`);
  return `${named.length > 0 ? `WITH ${named.join(',\n')}\n` : ''}${select}`;
}

function selectStored(lake: AthenaLake, { base, fields, filter }: Target): string {
  const present = new Set(base && currentSchema(base.metadata).fields.map(({ id }) => id));
  const columns = fields.map(({ id, name, type }) =>
    present.has(id) ? identifier(name) : `CAST(NULL AS ${sqlType(type)}) AS ${identifier(name)}`,
  );
  if (!base) return `(SELECT ${columns.join(', ')} WHERE false)`;
  // With the snapshot in its text, no statement's result outlives another writer's commit.
  const snapshot = `/* snapshot ${base.metadata['current-snapshot-id']} */`;
  return `(SELECT ${columns.join(', ')} FROM ${sqlName(lake, base)} ${snapshot} WHERE ${within(filter)})`;
}

/** A plain cast would give `1.5E0`, and a timestamp with six decimals. */
function text(value: string, type: PrimitiveType): string {
  if (type === 'double') return `CASE WHEN ${value} IS NOT NULL THEN format('%s', ${value}) END`;
  const cast = `CAST(${value} AS VARCHAR)`;
  return type === 'timestamp' ? `regexp_replace(${cast}, '\\.?0*$')` : cast;
}
