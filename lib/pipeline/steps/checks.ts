import { critical, type Model, qualifiedName } from '../../define/model.ts';
import type { Engine } from '../../engines/engine.ts';
import { type CheckResult, MAX_SAMPLES } from '../../observe/check-result.ts';
import { identifier, identifiers, literal } from '../../sql.ts';

/** ASCII's record separator. Samples come as one text, because Athena's arrays cannot be parsed back. */
const SEPARATOR = 30;

/** Runs a model's checks over its unpublished rows: those of its key, then its own. */
export async function checkModel(engine: Engine, model: Model): Promise<CheckResult[]> {
  const table = identifier(model.name);
  const key = identifiers(model.key);
  const checks = [
    critical('key is not NULL', model.key.map((name) => `${identifier(name)} IS NULL`).join(' OR ')),
    ...(model.checks ?? []),
  ];
  const samples = checks.map(
    ({ failsWhen }, index) =>
      `CASE WHEN ${failsWhen} THEN ${sampleOf(engine, model, failsWhen)} END AS c${index}`,
  );
  const totals = checks.map((_, index) => finding(index + 1, `count(c${index})`, `c${index}`));
  const [row = {}] = await engine.rows<Record<string, number | string | null>>(`
    SELECT * FROM (
      SELECT ${finding(0, 'coalesce(sum(_copies), 0)', sampleOf(engine, model, ''))}
      FROM (SELECT ${key}, count(*) AS _copies FROM ${table} GROUP BY ${key} HAVING count(*) > 1) AS keys
    ) AS doubled
    CROSS JOIN (SELECT ${totals.join(', ')} FROM (SELECT ${samples.join(', ')} FROM ${table}) AS samples) AS others`);
  return [critical('key is unique', ''), ...checks].map(({ name, level }, index) => ({
    table: qualifiedName(model),
    name,
    level,
    failedRows: Number(row[`failed${index}`]),
    samples: row[`samples${index}`]?.toString().split(String.fromCharCode(SEPARATOR)) ?? [],
  }));
}

const finding = (index: number, count: string, sample: string): string =>
  `CAST(${count} AS DOUBLE) AS failed${index},
  array_join(min(${sample}, ${MAX_SAMPLES}), chr(${SEPARATOR})) AS samples${index}`;

/** A sample shows the row's key, and the columns that the condition looks at. */
function sampleOf(engine: Engine, model: Model, condition: string): string {
  const mentioned = new Set(condition.match(/\w+/g));
  const pairs = Object.entries(model.columns)
    .filter(([name]) => model.key.includes(name) || mentioned.has(name))
    .map(
      ([name, { type }]) =>
        `${literal(`${name}=`)} || coalesce(${engine.text(identifier(name), type)}, 'NULL')`,
    );
  return `concat_ws(', ', ${pairs.join(', ')})`;
}
