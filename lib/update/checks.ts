import { allOf, pack, sum } from '../collections.ts';
import { columnTypeOf } from '../define/inferred-columns.ts';
import type { Check, Model } from '../define/model.ts';
import { critical, qualifiedName } from '../define/model.ts';
import { typesOf } from '../engines/duckdb/describe.ts';
import type { Engine, Workspace } from '../engines/engine.ts';
import { agree, isSqlError } from '../engines/engine.ts';
import { fewOf, samplesIn } from '../engines/samples.ts';
import { messageOf, PitwallError } from '../errors.ts';
import type { ColumnType } from '../iceberg/column-type.ts';
import { selectRepeated } from '../sources/deduplicate.ts';
import { identifier, identifiers, literal, wordsOf } from '../sql.ts';
import type { CheckResult } from '../state/check-result.ts';

const KEY_IS_UNIQUE = 'key is unique';

/** A column by which a row that a check's query returns stands for several. */
const WEIGHT = 'failing_rows';

/** Athena refuses a function call with more. */
const MAX_ARGUMENTS = 127;

export interface Checked {
  readonly results: readonly CheckResult[];
  /** The rows that were checked, and those of them that fail any check. */
  readonly rows: number;
  readonly failingRows: number;
}

export interface CheckOptions {
  /** The relation on which conditions are tested. @default the whole table */
  readonly over?: string;
  /** Where a key may be given twice: nowhere, or only if this relation has it. @default anywhere */
  readonly doubled?: 'nowhere' | { readonly among: string };
}

type Counts = Record<string, number | string | null>;

/** Runs a model's checks over its unpublished rows: that its key is unique, then those that it lists. */
export async function checkModel(
  workspace: Workspace,
  model: Model,
  { over = model.name, doubled }: CheckOptions = {},
): Promise<Checked> {
  const { engine } = workspace;
  const hasKey = model.key.length > 0;
  const { checks = [] } = model;
  const conditions = checks.flatMap((check, index) => ('failsWhen' in check ? [{ ...check, index }] : []));

  const samples = conditions.map(
    ({ failsWhen, index }) =>
      `CASE WHEN ${failsWhen}\n THEN ${sampleOf(engine, model, failsWhen)} END AS c${index}`,
  );
  const anyFails = ['NULL', 'NULL', ...conditions.map(({ index }) => `c${index}`)].join(', ');
  const totals = [
    `CAST(count(*) AS DOUBLE) AS checked, CAST(count(coalesce(${anyFails})) AS DOUBLE) AS failing`,
    ...conditions.map(({ index }) => finding(index, `count(c${index})`, `c${index}`)),
  ];
  const parts = [
    `SELECT ${totals.join(', ')} FROM (SELECT ${['0 AS _any', ...samples].join(', ')} FROM ${identifier(over)}) AS samples`,
  ];
  if (hasKey && doubled !== 'nowhere') parts.push(selectDoubled(engine, model, model.name, doubled?.among));
  const answers = await allOf([
    ask(engine, model, parts.map((part, index) => `(${part}) AS part${index}`).join(' CROSS JOIN ')),
    ...checks.flatMap((check, index) => ('sql' in check ? askQuery(workspace, model, check.sql, index) : [])),
  ]);
  const counts: Counts = Object.assign({}, ...answers);

  const own = checks.map((check, index) => resultOf(model, check, counts, index));
  const unique = hasKey ? [resultOf(model, critical(KEY_IS_UNIQUE, ''), counts, 'key')] : [];
  const apart = [...unique, ...own.filter((_, index) => !conditions.some((each) => each.index === index))];
  const rows = Number(counts.checked);
  const failingRows = Math.min(rows, Number(counts.failing) + sum(apart, (result) => result.failedRows));
  return { results: [...unique, ...own], rows, failingRows };
}

/** The results of checks that passed before, on a table that has gained no row. */
export function unchanged(model: Model, checks: readonly Check[]): Checked {
  const all = [...(model.key.length > 0 ? [critical(KEY_IS_UNIQUE, '')] : []), ...checks];
  return { results: all.map((check) => resultOf(model, check, {}, 0)), rows: 0, failingRows: 0 };
}

/** Checks that no key of `among` is in two batches of `table`. Within a batch, its own task has checked. */
export async function checkAcrossBatches(
  engine: Engine,
  model: Model,
  batchColumn: string,
  table: string,
  among?: string,
): Promise<CheckResult> {
  const batch = identifier(batchColumn);
  const select = selectDoubled(engine, model, table, among, `min(${batch}) <> max(${batch})`);
  return resultOf(
    model,
    critical(KEY_IS_UNIQUE, ''),
    await ask(engine, model, `(${select}) AS doubled`),
    'key',
  );
}

function selectDoubled(
  engine: Engine,
  model: Model,
  table: string,
  among?: string,
  having = 'count(*) > 1',
): string {
  const [key, from] = [identifiers(model.key), identifier(table)];
  const hash = engine.hash?.(key);
  const suspects = among
    ? `SEMI JOIN ${identifier(among)} ON ${agree(from, identifier(among), model.key)}`
    : hash && `WHERE ${hash} IN (${selectRepeated(`SELECT ${hash} AS _hash FROM ${from}`)})`;
  return `
    SELECT ${finding('key', 'coalesce(sum(_copies), 0)', sampleOf(engine, model, ''))}
    FROM (SELECT ${key}, count(*) AS _copies FROM ${from} ${suspects ?? ''} GROUP BY ${key} HAVING ${having}) AS keys`;
}

async function askQuery(
  { engine, session }: Workspace,
  model: Model,
  sql: string,
  index: number,
): Promise<Counts> {
  const rows = `FROM (${sql}\n) AS failing`;
  const types = await typesOf(session, rows).catch((error) => Promise.reject(checkFailure(model, error)));
  const shown = [...types]
    .filter(([column]) => column !== WEIGHT)
    .map(([column, type]): [string, ColumnType] => [column, columnTypeOf(type) ?? 'string']);
  const count = types.has(WEIGHT) ? `coalesce(sum(coalesce(${WEIGHT}, 1)), 0)` : 'count(*)';
  return ask(engine, model, `(SELECT ${finding(index, count, asPairs(engine, shown))} ${rows}) AS found`);
}

async function ask(engine: Engine, model: Model, from: string): Promise<Counts> {
  const rows = engine.rows<Counts>(`SELECT * FROM ${from}`);
  return (await rows.catch((error) => Promise.reject(checkFailure(model, error))))[0] ?? {};
}

const checkFailure = (model: Model, error: unknown): unknown =>
  isSqlError(error)
    ? new PitwallError(`A check of ${model.name} could not be run: ${messageOf(error)}`)
    : error;

const finding = (id: number | 'key', count: string, sample: string): string =>
  `CAST(${count} AS DOUBLE) AS failed_${id}, ${fewOf(sample)} AS samples_${id}`;

const resultOf = (model: Model, { name, level }: Check, counts: Counts, id: number | 'key'): CheckResult => ({
  table: qualifiedName(model),
  name,
  level,
  failedRows: Number(counts[`failed_${id}`] ?? 0),
  samples: samplesIn(counts[`samples_${id}`]),
});

/** A sample shows the row's key, else its first column, and the columns that the condition looks at. */
function sampleOf(engine: Engine, model: Model, condition: string): string {
  const named = wordsOf(condition);
  const columns = Object.entries(model.columns).filter(
    ([name], index) => (model.key.length > 0 ? model.key.includes(name) : index === 0) || named.has(name),
  );
  return asPairs(
    engine,
    columns.map(([name, { type }]) => [name, type]),
  );
}

function asPairs(engine: Engine, columns: readonly (readonly [name: string, type: ColumnType])[]): string {
  const pairs = columns.map(
    ([name, type]) => `${literal(`${name}=`)} || coalesce(${engine.text(identifier(name), type)}, 'NULL')`,
  );
  return withCommas(pairs);
}

function withCommas(texts: readonly string[]): string {
  if (texts.length < MAX_ARGUMENTS) return `concat_ws(', ', ${texts.join(', ')})`;
  return withCommas(pack(texts, MAX_ARGUMENTS - 1, () => 1).map(withCommas));
}
