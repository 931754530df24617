import { compareText, groupBy, sum } from '../../collections.ts';
import { resultOf } from '../../engines/duckdb/query.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { selectFiles } from '../../engines/duckdb/table-reader.ts';
import { type ScannedFile, scan } from '../../iceberg/scan.ts';
import { type Field, typeName } from '../../iceberg/schema.ts';
import { liveRowsIn } from '../../iceberg/table-change.ts';
import { identifier } from '../../sql.ts';
import type { PublishedTable } from '../../state/published.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import type { ColumnProfile, TableProfile } from '../contents.ts';
import { dataFilesOf, profileFromMetrics } from './column-metrics.ts';
import { binSql, binsFor, placeSql, scaleOf } from './histogram.ts';

/** The most that is read of a table, but for one file that alone is larger. */
export const BUDGET = { bytes: 32 * 2 ** 20, files: 256, rows: 100_000 };

const COMMONEST = 12;
const ROWS_SHOWN = 20;
const MAX_TEXT = 120;

/**
 * A table within the budget is read whole. Of a larger one, NULLs and ranges come from its manifests and
 * the rest from a sample, so that a report costs the same however much the lake holds. Manifests count deleted
 * rows too, so a column in which those may differ from the others is known by the sample alone.
 */
export async function profileTable(
  session: Session,
  store: ObjectStore,
  published: PublishedTable,
  fields: readonly Field[],
  budget = BUDGET,
): Promise<TableProfile> {
  const all = await scan(store, published.table, published.snapshot);
  const files = evenlyWithin(budget, all);
  const share = Math.min(1, budget.rows / Math.max(1, liveRowsIn(files)));
  const isWhole = files.length === all.length && share === 1;
  await session.run(`
    CREATE TABLE profiled AS
    SELECT ${fields.map(({ name }, index) => `${identifier(name)} AS c${index}`).join(', ')}
    FROM (${await selectFiles(store, fields, files)})
    ${share < 1 ? `USING SAMPLE ${(100 * share).toFixed(6)}% (bernoulli, 1)` : ''}`);
  const [{ rows = 0 } = {}] = await session.rows<{ rows: number }>(
    'SELECT CAST(count(*) AS DOUBLE) AS rows FROM profiled',
  );

  const metrics = isWhole ? [] : await dataFilesOf(store, published);
  const known = fields.map((field) => (isWhole ? undefined : profileFromMetrics(field, metrics)));
  const measured = known.includes(undefined) ? await measure(session, fields) : [];
  const outlines = known.map((outline, index) => outline ?? measured[index] ?? {});
  const [histograms, commonest] = await Promise.all([
    countBins(session, outlines),
    countValues(session, fields),
  ]);
  const columns = outlines.map((outline, index): ColumnProfile => {
    const values = commonest.get(index);
    return {
      ...outline,
      histogram: histograms[index],
      commonest:
        outline.commonest?.slice(0, COMMONEST) ?? values?.map(({ value, rows }) => ({ value, rows })),
      distinct: isWhole ? values?.[0]?.distinct : outline.commonest?.length,
      sampled: !isWhole && !outline.commonest,
    };
  });
  const sample = isWhole
    ? undefined
    : { rows, files: files.length, of: all.length, ...(known.includes(undefined) && { hasRanges: true }) };
  return { columns, sample, firstRows: await firstRows(session, fields, published.declaration.key) };
}

/** Files from all along the table's partitions. */
function evenlyWithin(budget: typeof BUDGET, files: readonly ScannedFile[]): ScannedFile[] {
  const sorted = files.toSorted((a, b) => compareText(a.key, b.key));
  for (let count = Math.min(budget.files, sorted.length); ; count = Math.floor(0.75 * count)) {
    const chosen = Array.from(
      { length: count },
      (_, index) => sorted[Math.floor(((index + 0.5) * sorted.length) / count)] ?? [],
    ).flat();
    if (count <= 1 || sum(chosen, ({ bytes }) => bytes) <= budget.bytes) return chosen;
  }
}

const textOf = (sql: string): string => {
  const text = `CAST(${sql} AS VARCHAR)`;
  return `if(length(${text}) > ${MAX_TEXT}, left(${text}, ${MAX_TEXT}) || '…', ${text})`;
};

/** Each column's NULLs and range, and the empty bins of its histogram. */
async function measure(session: Session, fields: readonly Field[]): Promise<ColumnProfile[]> {
  const scales = fields.map(({ type }) => scaleOf(typeName(type)));
  const measures = scales.map((scale, index) => {
    const [column, place] = [`c${index}`, scale ? placeSql(scale, `c${index}`) : 'NULL::DOUBLE'];
    return `{nulls: 1 - count(${column}) / nullif(count(*), 0), min: ${textOf(`min(${column})`)},
      max: ${textOf(`max(${column})`)}, lowest: min(${place}), highest: max(${place})}`;
  });
  type Measure = {
    nulls: number | null;
    min: string | null;
    max: string | null;
    lowest: number | null;
    highest: number;
  };
  const rows = await session.rows<Measure>(
    `SELECT unnest([${measures.join(', ')}], recursive := true) FROM profiled`,
  );
  return rows.map(({ nulls, min, max, lowest, highest }, index) => {
    const scale = scales[index];
    const histogram = scale && lowest !== null ? binsFor(scale, lowest, highest) : undefined;
    return { nulls: nulls ?? undefined, min: min ?? undefined, max: max ?? undefined, histogram };
  });
}

/** The columns' cells in one long relation, so that one GROUP BY counts them all. */
const stacked = (cells: readonly (readonly [index: number, sql: string])[]): string => `(
  SELECT unnest([${cells.map(([index]) => index).join(', ')}]::INTEGER[]) AS index,
    unnest([${cells.map(([, sql]) => sql).join(', ')}]) AS value
  FROM profiled)`;

/** Fills the histograms that are still empty. */
async function countBins(
  session: Session,
  outlines: readonly ColumnProfile[],
): Promise<ColumnProfile['histogram'][]> {
  const cells = outlines.flatMap(({ histogram: bins }, index) =>
    bins?.counts.every((count) => count === 0)
      ? [[index, binSql(bins, placeSql(bins.scale, `c${index}`))] as const]
      : [],
  );
  const found = await session.rows<{ index: number; value: number; rows: number }>(`
    SELECT index, value, CAST(count(*) AS DOUBLE) AS rows FROM ${stacked(cells)} WHERE value IS NOT NULL GROUP BY ALL`);
  const byColumn = groupBy(found, ({ index }) => index);
  return outlines.map(({ histogram: bins }, index) => {
    const own = byColumn.get(index);
    if (!bins || !own) return bins;
    return {
      ...bins,
      counts: bins.counts.map((_, bin) => own.find(({ value }) => value === bin)?.rows ?? 0),
    };
  });
}

interface Counted {
  readonly index: number;
  readonly value: string;
  readonly rows: number;
  readonly distinct: number;
}

/** The commonest values of each column of texts or booleans. */
async function countValues(session: Session, fields: readonly Field[]): Promise<Map<number, Counted[]>> {
  const cells = fields.flatMap(({ type }, index) =>
    type === 'string' || type === 'boolean' ? [[index, `CAST(c${index} AS VARCHAR)`] as const] : [],
  );
  const found = await session.rows<Counted>(`
    SELECT index, ${textOf('value')} AS value, CAST(rows AS DOUBLE) AS rows,
      CAST(count(*) OVER (PARTITION BY index) AS DOUBLE) AS "distinct"
    FROM (SELECT index, value, count(*) AS rows FROM ${stacked(cells)} WHERE value IS NOT NULL GROUP BY ALL)
    QUALIFY row_number() OVER (PARTITION BY index ORDER BY rows DESC, value) <= ${COMMONEST}
    ORDER BY index, rows DESC, value`);
  return groupBy(found, ({ index }) => index);
}

async function firstRows(
  session: Session,
  fields: readonly Field[],
  key: readonly string[],
): Promise<TableProfile['firstRows']> {
  const order = fields.flatMap(({ name }, index) =>
    key.includes(name) ? [[key.indexOf(name), `c${index}`] as const] : [],
  );
  const by = order
    .sort(([a], [b]) => a - b)
    .map(([, column]) => column)
    .join(', ');
  const { rows } = await resultOf(
    session,
    `SELECT ${fields.map((_, index) => textOf(`c${index}`)).join(', ')}
    FROM profiled ORDER BY ${by || 'c0'} LIMIT ${ROWS_SHOWN}`,
  );
  return rows as TableProfile['firstRows'];
}
