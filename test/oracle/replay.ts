import { DuckDBInstance } from '@duckdb/node-api';
import { isBatchedSource, replaySource } from './replay-sources.ts';
import { type Bronze, type Definition, forReplay, namesIn } from './story.ts';

// What a run should give: plain DuckDB, in an instance of its own, runs each SELECT over all of bronze.

export type Row = Record<string, string | null>;

export interface Expected {
  readonly sources: object[];
  /** Of tables and steps, with every value as text. */
  readonly rows: Record<string, Row[]>;
  readonly failedChecks: { table: string; name: string; level: string; failedRows: number }[];
}

export const STAYS_IN_BATCH = 'rows stay in their batch';

const MAX_ROWS = 2000;

/** A SELECT of each row as JSON, whose text tells 1 from 1.0 and from 1.00. */
export const selectAsText = (table: string, columns = '*') =>
  `SELECT CAST(to_json(texts) AS VARCHAR) AS json FROM (SELECT CAST(COLUMNS(${columns}) AS VARCHAR) FROM ${table}) AS texts`;

const sqlOfCheck = (table: string, check) =>
  check.sql ?? `FROM (SELECT ${check.failsWhen} AS fails FROM ${table}) WHERE fails`;

/** The names of all that is computed batch by batch. */
function batchedIn(definition: Definition) {
  const { sources, tables, batchColumn } = definition;
  const names = Object.keys(tables);
  const steps = names.filter((name) => tables[name].publish === false);
  const partitioned = names.filter((name) => tables[name].partitionBy?.includes(batchColumn));
  const fromFiles = Object.keys(sources)
    .filter((name) => isBatchedSource(definition, name))
    .flatMap((name) => [`staged_${name}`, `history_${name}`]);
  const reads = (name, inputs) => namesIn(JSON.stringify(tables[name]), inputs);
  const reaches = (name, inputs) =>
    reads(name, inputs).length > 0 || reads(name, steps).some((step) => reaches(step, inputs));
  // A step that reads only partitioned tables sees them whole, unless it is needed within the batches.
  const onSources = steps.filter((step) => reaches(step, fromFiles));
  const needed = steps.filter(
    (step) =>
      reaches(step, partitioned) && [...partitioned, ...onSources].some((name) => reaches(name, [step])),
  );
  return new Set([...fromFiles, ...partitioned, ...onSources, ...needed]);
}

let instance: Promise<DuckDBInstance>;

/** It keeps its tables from one call to the next, so only one may be open at a time. */
export async function openReplay() {
  instance ??= DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' });
  const connection = await (await instance).connect();
  await connection.run('DROP SCHEMA IF EXISTS stored CASCADE; CREATE SCHEMA stored');
  const ask = async (sql: string) => (await connection.runAndReadAll(sql)).getRowObjectsJson();
  const count = async (select: string) => Number((await ask(`SELECT count(*) AS n FROM (${select})`))[0].n);

  async function stage(definition: Definition, bronze: Bronze) {
    const names = Object.keys(definition.sources);
    const sources = [];
    for (const source of names) {
      await connection.run(replaySource(definition, source, bronze));
      const statuses = ['kept', 'superseded', 'deleted', 'quarantined'].map(
        (status) => `CAST(count(*) FILTER (_status = '${status}') AS INTEGER) AS ${status}`,
      );
      const [account] = await ask(
        `SELECT CAST(count(*) AS INTEGER) AS read, ${statuses} FROM stored.read_${source}`,
      );
      sources.push({ source, ...account, outOfScope: 0 });
    }
    const batched = names.filter((name) => isBatchedSource(definition, name));
    const placed = batched
      .map((name) => `SELECT _batch, _status FROM stored.read_${name}`)
      .join(' UNION ALL ');
    const batches = placed
      ? await ask(`
          SELECT format('CAST(''{}'' AS {})', _batch, typeof(_batch)) AS value, bool_or(_status = 'kept') AS "hasRows"
          FROM (${placed}) WHERE _batch IS NOT NULL GROUP BY _batch`)
      : [];
    const none = { value: `(SELECT max(_batch) FROM (${placed}) WHERE false)`, hasRows: false };
    return { sources, batches: batches.length > 0 ? batches : [none] };
  }

  async function compute(definition: Definition, { sources, batches }): Promise<Expected> {
    const { tables, batchColumn } = definition;
    const batched = batchedIn(definition);
    const relations = [
      ...Object.keys(definition.sources).flatMap((name) => [`staged_${name}`, `history_${name}`]),
      ...Object.keys(tables),
    ];

    /** The SELECT over what one batch sees, or without one over everything. */
    function over(sql: string, batch?: string) {
      const inputs = namesIn(sql, relations).flatMap((name) => {
        const rows = `FROM stored.${name} ${batch && batched.has(name) ? `WHERE _batch = ${batch}` : ''}`;
        return [
          `${name} AS (SELECT COLUMNS(lambda c: c NOT IN ('_batch', '_path', '_row', '_file_date')) ${rows})`,
          `traced_${name} AS (SELECT * EXCLUDE (_batch) ${rows})`,
        ];
      });
      return `WITH ${inputs} SELECT ${batch ?? 'NULL'} AS _batch, * FROM (${forReplay(sql)})`;
    }
    // What is made from a batch that has no kept rows, such as their count, counts only if it names that batch.
    const inBatches = (sql: string, isTable = false) =>
      batches
        .map(
          ({ value, hasRows }) =>
            `FROM (${over(sql, value)}) ${isTable && !hasRows ? `WHERE ${batchColumn} = _batch` : ''}`,
        )
        .join(' UNION ALL ');

    const expected: Expected = { sources, rows: {}, failedChecks: [] };
    for (const [name, { sql, publish = true, key, checks = [] }] of Object.entries(tables)) {
      const table = `stored.${name}`;
      const select = batched.has(name) ? inBatches(sql, publish) : over(sql);
      await connection.run(`CREATE OR REPLACE TABLE ${table} AS FROM (${select}) LIMIT ${MAX_ROWS + 1}`);
      // A published table has no collations.
      for (const [, column] of publish ? sql.matchAll(/COLLATE NOCASE AS (\w+)/g) : [])
        await connection.run(`ALTER TABLE ${table} ALTER ${column} TYPE VARCHAR`).catch(() => {});
      const rows = await ask(selectAsText(table, '* EXCLUDE (_batch)'));
      if (rows.length > MAX_ROWS) throw new Error(`${name} has too many rows for a quick test.`);
      expected.rows[name] = rows.map(({ json }) => JSON.parse(json));

      const critical = (check, failing) => [{ name: check, level: 'critical' }, failing];
      const all = [
        publish &&
          batched.has(name) &&
          critical(STAYS_IN_BATCH, `FROM ${table} WHERE ${batchColumn} IS DISTINCT FROM _batch`),
        key && critical('key is not NULL', `FROM ${table} WHERE ${key.join(' IS NULL OR ')} IS NULL`),
        key && critical('key is unique', `FROM ${table} QUALIFY count(*) OVER (PARTITION BY ${key}) > 1`),
        ...checks.map((check) => [check, (batched.has(name) ? inBatches : over)(sqlOfCheck(name, check))]),
      ];
      for (const [{ name: check, level = 'warning' }, failing] of all.filter(Boolean)) {
        const failedRows = await count(failing);
        if (failedRows > 0) expected.failedChecks.push({ table: name, name: check, level, failedRows });
      }
    }
    return expected;
  }

  const known = new Map<string, Expected>();
  let staged = { of: '', sources: [], batches: [] };
  return {
    /** Tables come after what they and their checks read. Throws if DuckDB cannot run them. */
    async expect(definition: Definition, bronze: Bronze) {
      const of = JSON.stringify([definition.sources, definition.batchColumn, bronze]);
      const state = of + JSON.stringify(definition.tables);
      if (known.has(state)) return known.get(state);
      if (staged.of !== of) {
        staged.of = '';
        staged = { of, ...(await stage(definition, bronze)) };
      }
      return known.set(state, await compute(definition, staged)).get(state);
    },
    close: () => connection.closeSync(),
  };
}

export type Replay = Awaited<ReturnType<typeof openReplay>>;

export const criticalIn = ({ failedChecks }) => failedChecks.filter(({ level }) => level === 'critical');
