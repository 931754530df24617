import { allOf } from '../collections.ts';
import { fullNameOf, sqlOf } from '../define/graph.ts';
import type { Model } from '../define/model.ts';
import type { Difference } from '../engines/duckdb/difference.ts';
import { COPIES } from '../engines/duckdb/difference.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { selectAs } from '../engines/duckdb/table-reader.ts';
import { sqlType } from '../engines/duckdb/types.ts';
import { type Columns, isPrimitive } from '../iceberg/schema.ts';
import { liveRowsIn } from '../iceberg/table-change.ts';
import { identifier, literal } from '../sql.ts';
import { areFew } from '../state/thresholds.ts';
import type { Changes } from './input.ts';
import type { Job } from './job.ts';
import { selectWith } from './job.ts';
import type { UpdatePlan } from './planner.ts';
import type { Destination } from './writer.ts';
import { differenceFrom } from './writer.ts';

type ByGroups = Extract<UpdatePlan, { by: 'groups' }>;

/** Beyond this many, telling the affected groups from the others costs more than it saves. */
const MAX_GROUPS = 500_000;

/** Computes the affected groups anew, and compares them with the stored ones. Undefined if they are too many. */
export async function differenceByGroups(
  job: Job,
  destination: Destination,
  model: Model,
  plan: ByGroups,
  changes: ReadonlyMap<string, Changes>,
): Promise<{ difference: Difference; rows: number } | undefined> {
  const { context, engine, session } = job;
  const { dataset, run } = context;
  await allOf([...changes.keys()].map((name) => job.input(name).load()));
  const differenceOf = (table: string): Difference | undefined => {
    const found = changes.get(table);
    return found?.extent === 'few' ? found.difference : undefined;
  };
  const select = plan.select({
    changed: (table) => differenceOf(table) && identifier(differenceOf(table)?.name ?? ''),
    every(table) {
      const step = dataset.intermediates.find(({ name }) => name === table);
      if (step && !changes.has(table)) return `(${sqlOf(dataset, step)}\n)`;
      const [now, difference] = [identifier(fullNameOf(dataset, table)), differenceOf(table)];
      return difference?.removed
        ? `(FROM ${now} UNION ALL BY NAME FROM ${identifier(difference.name)} WHERE ${COPIES} < 0)`
        : now;
    },
  });

  const columns = Object.fromEntries(
    Object.entries(model.columns).filter(([name]) => plan.columns.includes(name)),
  );
  const [affected, fresh] = [`_affected_${model.name}`, `_regrouped_${model.name}`];
  const groups = await engine.create({
    name: affected,
    sql: `SELECT DISTINCT * FROM (${selectAs(columns, select)}) LIMIT ${MAX_GROUPS}`,
  });
  if (groups === MAX_GROUPS || !areFew(run, groups, liveRowsIn(destination.target.files))) return undefined;
  // Where most groups are affected, picking them out costs more than computing the others.
  const isMost = !run.strategy && 2 * groups > liveRowsIn(destination.target.files);
  const where = isMost ? 'true' : await conditionAdmitting(session, affected, groups, columns);
  const rows = await engine.create({ name: fresh, sql: `FROM (${selectWith(job, model)}) WHERE ${where}` });
  const stored = `FROM ${await engine.stored(destination.target)} WHERE ${where}`;
  return { rows, difference: await differenceFrom(destination, `FROM ${identifier(fresh)}`, stored) };
}

/** With so many bits for each value, about one other in a hundred is admitted too. */
const BITS = { aValue: 128, least: 2 ** 16, most: 2 ** 23 };

/**
 * A condition that is true of all the rows of a table, and of few others. DuckDB moves it below a model's aggregates,
 * windows and joins, as it would no join with that table. Each column has a range, by which whole row groups are
 * skipped, and a bitmap of its values' hashes.
 */
async function conditionAdmitting(
  session: Session,
  table: string,
  rows: number,
  columns: Columns,
): Promise<string> {
  if (rows === 0) return 'false';
  const size = Math.min(Math.max(2 ** Math.ceil(Math.log2(rows * BITS.aValue)), BITS.least), BITS.most);
  const names = Object.keys(columns).map(identifier);
  const places = [...new Set([...names, names.join(', ')])].map(
    (hashed) => `CAST(hash(${hashed}) & ${size - 1} AS INTEGER)`,
  );
  const ranged = Object.entries(columns).filter(
    ([, { type }]) => isPrimitive(type) && type !== 'double' && type !== 'boolean',
  );
  const bitmaps = places.map((place) => `hex(CAST(bitstring_agg(${place}, 0, ${size - 1}) AS BLOB))`);
  const ranges = ranged
    .map(([name]) => identifier(name))
    .map(
      (name) =>
        `CASE WHEN count(${name}) = count(*) THEN CAST([min(${name}), max(${name})] AS VARCHAR[]) END`,
    );
  const [found] = await session.rows<{ bitmaps: string[]; ranges: (string[] | null)[] }>(
    `SELECT [${bitmaps.join(', ')}] AS bitmaps, [${ranges.join(', ')}] AS ranges FROM ${identifier(table)}`,
  );
  return [
    ...ranged.flatMap(([name, { type }], at) => {
      const bounds = found?.ranges[at]?.map((bound) => `CAST(${literal(bound)} AS ${sqlType(type)})`);
      return bounds ? `${identifier(name)} BETWEEN ${bounds.join(' AND ')}` : [];
    }),
    ...places.map((place, at) => `get_bit(CAST(unhex('${found?.bitmaps[at]}') AS BIT), ${place}) = 1`),
  ].join(' AND ');
}
