import type { Partition } from '../../iceberg/partition.ts';
import type { Field } from '../../iceberg/schema.ts';
import { filesAfter } from '../../iceberg/table-change.ts';
import { identifier, identifiers } from '../../sql.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import type { Engine } from '../engine.ts';
import { agree, modelFailure, selectOf } from '../engine.ts';
import { partitionLiteral, partitionSql } from '../partition-values.ts';
import { MAX_CASES, type Session } from './session.ts';
import { selectFiles } from './table-reader.ts';
import { writeFiles } from './table-writer.ts';

/** Runs a task's SQL in its own session. */
export function duckdbEngine(session: Session, store: ObjectStore): Engine {
  const define = (name: string, select: string): Promise<void> =>
    session.run(`CREATE VIEW ${identifier(name)} AS ${select}`);
  return {
    define,
    dialect: 'duckdb',
    rowsInPiece: Number.POSITIVE_INFINITY,
    rows: session.rows,
    text: (value) => `CAST(${value} AS VARCHAR)`,
    hash: (columns) => `hash(${columns})`,
    prepare: (_, work) => work(),
    fetch: async () => {},

    async load(name, pieces, isLarge) {
      const selects = await Promise.all(pieces.map((piece) => piece()));
      await session.run(
        `CREATE ${isLarge ? 'VIEW' : 'TABLE'} ${identifier(name)} AS ${selects.join(' UNION ALL ')}`,
      );
    },

    async create(relation) {
      // Other relations wait for this one. Checks and writes are left to fill the time in which a core would idle.
      const [row] = await session
        .rows<{ Count: string }>(`CREATE TABLE ${identifier(relation.name)} AS ${selectOf(relation)}`, true)
        .catch((error) => Promise.reject(modelFailure(relation, error)));
      return Number(row?.Count);
    },

    async show(name, target, change, columns) {
      const rows = await selectFiles(store, target.fields, filesAfter(target.files, change));
      await define(name, `SELECT ${identifiers(columns)} FROM (${rows})`);
    },

    stored: async ({ fields, files }) => `(${await selectFiles(store, fields, files)})`,

    write({ definition, key, fields }, partitions, select, isLarge) {
      const order = isLarge ? '' : `ORDER BY ${identifiers(['_partition', ...key])}`;
      const rows = `${selectNumbered(definition.partitionBy, fields, partitions, select)} ${order}`;
      return writeFiles(session, store, definition, fields, partitions, rows);
    },
  };
}

/** The rows that lie in the partitions, each with the index of its own as `_partition`. */
function selectNumbered(
  partitionBy: readonly string[],
  fields: readonly Field[],
  partitions: readonly Partition[],
  select: string,
): string {
  const values = partitions.map((partition) =>
    partitionBy.map((name) => partitionLiteral(fields, name, partition[name] ?? null)),
  );
  // No column has such a name.
  const places = partitionBy.map((_, at) => `#partition ${at}`);
  const placing = partitionBy.map(
    (entry, at) => `${partitionSql('duckdb', fields, entry)} AS ${identifier(places[at] ?? '')}`,
  );
  const placed = `(SELECT ${['*', ...placing].join(', ')} FROM (${select})) AS fresh`;
  const own = places.length > 0 ? `fresh.* EXCLUDE (${identifiers(places)})` : 'fresh.*';
  if (partitions.length > MAX_CASES) {
    const numbered = values.map((each, index) => `(${[index, ...each].join(', ')})`);
    return `
      SELECT changed._partition, ${own}
      FROM ${placed}
      JOIN (VALUES ${numbered.join(', ')}) AS changed (${identifiers(['_partition', ...places])})
        ON ${agree('fresh', 'changed', places)}`;
  }
  const tests = values.map(
    (each) =>
      places.map((name, at) => `${identifier(name)} IS NOT DISTINCT FROM ${each[at]}`).join(' AND ') ||
      'true',
  );
  return `
    SELECT CASE ${tests.map((test, index) => `WHEN ${test} THEN ${index}`).join(' ')} END AS _partition, ${own}
    FROM ${placed} WHERE ${tests.join(' OR ')}`;
}
