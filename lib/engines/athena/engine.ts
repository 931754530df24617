import { allOf } from '../../collections.ts';
import { type ColumnType, isNested } from '../../iceberg/column-type.ts';
import type { TableDefinition } from '../../iceberg/commit.ts';
import { fieldsFor } from '../../iceberg/commit.ts';
import { idsIn } from '../../iceberg/field-ids.ts';
import { currentSchema, currentSnapshot, rowCount } from '../../iceberg/metadata.ts';
import { scan } from '../../iceberg/scan.ts';
import { filesAfter } from '../../iceberg/table-change.ts';
import { identifier, identifiers, wordsOf } from '../../sql.ts';
import { atMost } from '../../storage/at-most.ts';
import type { QueryResult } from '../duckdb/query.ts';
import { objectsOf } from '../duckdb/query.ts';
import type { Session } from '../duckdb/session.ts';
import { selectAs, selectFiles } from '../duckdb/table-reader.ts';
import type { Engine, Target } from '../engine.ts';
import { isSqlError, modelFailure, selectOf } from '../engine.ts';
import { createStaged, fillStaged, loadPieces, writeStaged } from './inputs.ts';
import { inPartitions, twinWith, within, writeOutput } from './outputs.ts';
import type { AthenaLake } from './service.ts';
import type { Staging } from './staging.ts';
import { loadStaged, once, sqlName } from './staging.ts';
import { widened } from './widened.ts';

/** For each task. An account has a quota of active queries, and people's own count towards it. */
const MAX_QUERIES = 5;

const ROWS_IN_PIECE = 1_000_000;

/**
 * Runs a task's SQL on Athena. A step may be called several times, so each piece of work is noted in the lake
 * and done once. The session gets an empty copy of each relation, from which DuckDB tells the next one's columns.
 */
export function athenaEngine(staging: Staging, session: Session): Engine {
  const { lake, deadline } = staging;
  const [querying, loading] = [atMost(MAX_QUERIES), atMost(1)];
  /** By name, in the order in which they were made. */
  const selects = new Map<string, string>();
  /** By name, a SELECT with which the session reads the relation's files. */
  const readers = new Map<string, () => Promise<string>>();
  let preparations = 0;

  // A later call may have made other relations by now, so the text is noted: Athena knows a statement by it.
  const run = (command: string, select: string): Promise<QueryResult> =>
    once(staging, command + select, async () => {
      const sql = await once(
        staging,
        `text of ${command}${select}`,
        async () => command + withRelations(selects, select),
      );
      return querying(() => lake.athena.run(sql, staging.folder, deadline));
    });
  const insert = (into: string, select: string): Promise<QueryResult> => run(`INSERT INTO ${into} `, select);
  const sketch = (name: string, select: string): Promise<void> =>
    session.run(`CREATE TABLE IF NOT EXISTS ${identifier(name)} AS FROM (${select}\n) LIMIT 0`);

  async function adopt(name: string, table: TableDefinition): Promise<void> {
    readers.set(name, async () => {
      const staged = await loadStaged(staging, table);
      const files = await scan(lake.store, staged, currentSnapshot(staged.metadata));
      return selectFiles(lake.store, currentSchema(staged.metadata).fields, files);
    });
    selects.set(name, `SELECT * FROM ${sqlName(lake, table)}`);
    await sketch(name, await selectFiles(lake.store, fieldsFor(lake, table, undefined), []));
  }

  return {
    text,
    dialect: 'trino',
    rowsInPiece: ROWS_IN_PIECE,
    stored: async (target) => selectStored(lake, target),
    write: (target, partitions, select) => writeOutput(staging, target, partitions, select, insert),

    async rows<T>(select: string) {
      return objectsOf(await run('', select)) as T[];
    },

    async load(name, pieces) {
      await adopt(
        name,
        await once(staging, name, () => loading(() => loadPieces(staging, session, name, pieces))),
      );
    },

    async prepare(names, work) {
      const { result, copies } = await once(staging, `prepare ${preparations++}`, async () => {
        const result = await work();
        const copies = names.map(async (name) => {
          const table = await createStaged(staging, session, name);
          await fillStaged(
            staging,
            table,
            await writeStaged(staging, session, table, `FROM ${identifier(name)}`),
          );
          return [name, table] as const;
        });
        return { result, copies: await allOf(copies) };
      });
      for (const [name, table] of copies) await adopt(name, table);
      return result;
    },

    async define(name, select) {
      await sketch(name, select);
      selects.set(name, select);
    },

    async show(name, target, change, columns) {
      await sketch(
        name,
        `SELECT ${identifiers(columns)} FROM (${await selectFiles(lake.store, target.fields, [])})`,
      );
      const list = identifiers(columns);
      readers.set(name, async () => {
        const rows = await selectFiles(lake.store, target.fields, filesAfter(target.files, change));
        return `SELECT ${list} FROM (${rows})`;
      });
      const replaced = inPartitions(target, change.replaced);
      const standing = `SELECT ${list} FROM ${selectStored(lake, target)} AS stored WHERE NOT coalesce(${replaced}, false)`;
      if (change.added.length === 0) return void selects.set(name, standing);
      const twin = await once(staging, `show ${name}`, () => twinWith(staging, target, change.added));
      selects.set(name, `${standing} UNION ALL SELECT ${list} FROM ${sqlName(lake, twin)}`);
    },

    async create(relation) {
      const { name } = relation;
      try {
        await sketch(name, selectOf(relation));
        const table = await once(staging, name, () => createStaged(staging, session, name));
        await insert(sqlName(lake, table), selectAs(table.columns, relation.sql));
        await adopt(name, table);
        return rowCount(currentSnapshot((await loadStaged(staging, table)).metadata));
      } catch (error) {
        throw isSqlError(error) ? modelFailure(relation, error) : error;
      }
    },

    async fetch(name) {
      await session.run(`CREATE OR REPLACE TABLE ${identifier(name)} AS ${await readers.get(name)?.()}`);
    },
  };
}

/** The SELECT, which must have no WITH of its own at the top, after the relations that it may read. */
function withRelations(selects: ReadonlyMap<string, string>, select: string): string {
  const words = wordsOf(select);
  const named: string[] = [];
  for (const [name, sql] of [...selects].reverse()) {
    if (!words.has(name)) continue;
    named.unshift(`${identifier(name)} AS (${sql}\n)`);
    for (const word of wordsOf(sql)) words.add(word);
  }
  return `${named.length > 0 ? `WITH ${named.join(',\n')}\n` : ''}${select}`;
}

function selectStored(lake: AthenaLake, { base, fields, filter, files }: Target): string {
  const present = new Set(files.length === 0 ? [] : base && idsIn(currentSchema(base.metadata).fields));
  const columns = fields.map(
    (field) => `${widened(identifier(field.name), field, present)} AS ${identifier(field.name)}`,
  );
  if (!base || files.length === 0) return `(SELECT ${columns.join(', ')} WHERE false)`;
  // With the snapshot in its text, no statement's result outlives another writer's commit.
  const snapshot = `/* snapshot ${base.metadata['current-snapshot-id']} */`;
  return `(SELECT ${columns.join(', ')} FROM ${sqlName(lake, base)} ${snapshot} WHERE ${within(fields, filter)})`;
}

/** A plain cast would give `1.5E0`, and a timestamp with six decimals. */
function text(value: string, type: ColumnType): string {
  if (type === 'binary') return `to_hex(${value})`;
  if (isNested(type)) return `json_format(CAST(${value} AS JSON))`;
  if (type === 'double') return `CASE WHEN ${value} IS NOT NULL THEN format('%s', ${value}) END`;
  const cast = `CAST(${value} AS VARCHAR)`;
  return type === 'timestamp' ? `regexp_replace(${cast}, '\\.?0*$')` : cast;
}
