import { sqlType } from '../engines/duckdb/types.ts';
import { identifier, wordsOf } from '../sql.ts';
import { type Binder, type Shape, shapeOfColumns } from './binder.ts';
import { columnsOf } from './compile-source.ts';
import type { DatasetDefinition, SourceDefinition } from './definition.ts';
import { MAKES_ROWS } from './functions.ts';
import type { Graph } from './graph.ts';
import { isLocated, sqlOf } from './graph.ts';
import { declaredColumns, isWholeDays } from './inferred-columns.ts';
import { inputName } from './inputs.ts';
import { substitute } from './parameter.ts';
import { nodesIn, parseSelects } from './parse-tree.ts';
import { locatedName } from './provenance.ts';
import { PROVENANCE_TYPES } from './provenance-demands.ts';
import { derivationOf, hasHistory, historyName, type Source, stagedName } from './source.ts';

const PROVENANCE: Shape = Array.from(PROVENANCE_TYPES, ([name, type]) => [name, sqlType(type)]);

/** A one-row table to stand after FROM. It is no table of the catalog, so no message can suggest it. */
const rowOf = (shape: Shape): string =>
  `(SELECT ${shape.map(([name, type]) => `CAST(NULL AS ${type}) AS ${identifier(name)}`).join(', ')})`;

/** DuckDB's `date_trunc` gives a timestamp. Where a derived day or month divides the rows, it is made a date. */
export async function withDateBatches(definition: DatasetDefinition): Promise<DatasetDefinition> {
  const { batchColumn, tables = {} } = definition;
  const partitions = Object.values(tables).flatMap((table) =>
    (table.partitionBy ?? []).filter((name) => (declaredColumns(table).get(name)?.type ?? 'date') === 'date'),
  );
  const dividing = [batchColumn, ...partitions];
  const sources = { ...definition.sources };
  for (const [name, source] of Object.entries(sources)) {
    const derived = Object.entries(source.derived ?? {}).filter(([column]) => dividing.includes(column));
    const trees = await parseSelects(derived.map(([, sql]) => `SELECT ${sql}`));
    const dates = derived
      .filter((_, at) => isWholeDays(trees[at]?.tree?.select_list?.[0]))
      .map(([column, sql]) => [column, `CAST(${sql} AS DATE)`]);
    if (dates.length > 0)
      sources[name] = { ...source, derived: { ...source.derived, ...Object.fromEntries(dates) } };
  }
  return { ...definition, sources };
}

/** Binds all the SQL of the sources, and declares what models read of them. False if some of that is unknown. */
export async function bindSources(
  binder: Binder,
  definition: DatasetDefinition,
  dataset: Graph,
): Promise<boolean> {
  for (const input of dataset.inputs ?? [])
    await binder.declare(inputName(input), shapeOfColumns(input.columns));
  const shapes = new Map<Source, Shape>();
  for (const source of dataset.sources) {
    const shape = await bindColumns(binder, source, definition.sources[source.name] as SourceDefinition);
    const [batch, type] = shape?.find(([name]) => name === dataset.batchColumn) ?? [];
    if (batch && type?.startsWith('TIMESTAMP')) {
      binder.refuse(
        { subject: `The source ${source.name}`, sql: derivationOf(source, batch) ?? batch },
        `Its batch column ${batch} is a timestamp. Derive an int or a date for the batches, such as date_trunc('month', ${batch}).`,
      );
    } else if (shape) {
      shapes.set(source, shape);
    }
  }
  if (shapes.size < dataset.sources.length) return false;

  async function declare(table: string, shape: Shape): Promise<void> {
    await binder.declare(table, shape);
    if (isLocated(dataset, table)) await binder.declare(locatedName(table), [...shape, ...PROVENANCE]);
  }
  const calendar = (dataset.calendar && shapes.get(dataset.calendar.source)) ?? [];
  const batch = calendar.filter(([name]) => name === dataset.batchColumn);
  for (const [source, shape] of shapes) {
    const linked = source.link ? batch.filter(([name]) => !shape.some(([own]) => own === name)) : [];
    const staged = [...linked, ...shape];
    await declare(stagedName(source), staged);
    if (!hasHistory(source)) continue;
    const time = shape.find(([name]) => name === source.orderBy?.[0])?.[1] ?? 'DATE';
    await declare(historyName(source), [...staged, ['_valid_from', time], ['_valid_to', time]]);
  }
  for (const [source, shape] of shapes) await bindRules(binder, dataset, source, shape, calendar);
  return true;
}

/** The source's typed and derived columns. */
async function bindColumns(
  binder: Binder,
  source: Source,
  declared: SourceDefinition,
): Promise<Shape | undefined> {
  const fields = rowOf(source.fields.map((field) => [field, 'VARCHAR']));
  const columns = columnsOf(declared);
  for (const [name, { text, parse }] of columns) {
    const subject = `The column ${name} of the source ${source.name}`;
    if (text) await binder.shapeOf({ subject, sql: text, within: (sql) => `SELECT ${sql} FROM ${fields}` });
    const within = (sql: string): string => `SELECT ${substitute(sql, { text: 'CAST(NULL AS VARCHAR)' })}`;
    if (parse) await binder.shapeOf({ subject, sql: parse, within });
  }

  for (const [name, { text, parse }] of columns)
    for (const sql of [text, parse])
      await refuseOtherRows(binder, `The column ${name} of the source ${source.name}`, sql);

  const typed: Shape = columns.map(([name, { type }]) => [name, sqlType(type)]);
  const shape = new Map(typed);
  for (const [name, sql] of Object.entries(source.derived ?? {})) {
    // An expression sees the derived columns before it, but of a replaced column the original.
    const visible = rowOf([...new Map([...shape, ...typed]), ['_row', 'BIGINT']]);
    const subject = `The derived column ${name} of the source ${source.name}`;
    await refuseOtherRows(binder, subject, sql);
    const [column] =
      (await binder.shapeOf({ subject, sql, within: (it) => `SELECT ${it} FROM ${visible}` })) ?? [];
    if (!column) return undefined;
    shape.set(name, column[1]);
  }
  return [...shape];
}

/** Files are staged a few at a time, so what looks beyond its own row would depend on how they arrived. */
async function refuseOtherRows(binder: Binder, subject: string, sql = ''): Promise<void> {
  if (![...wordsOf(sql)].some((word) => word === 'over' || MAKES_ROWS.has(word))) return;
  const [parsed] = await parseSelects([`SELECT ${substitute(sql, { text: 'NULL' })}`]);
  const found = nodesIn(parsed?.tree, (node) => node.class !== 'SUBQUERY').find(
    (node) => node.class === 'WINDOW' || MAKES_ROWS.has(node.function_name ?? ''),
  );
  if (!found) return;
  const fault = found.class === 'WINDOW' ? 'looks at other rows' : 'makes several rows';
  binder.refuse(
    { subject, sql },
    `It must be one value of its own row, and ${found.function_name} ${fault}. Move it to a model.`,
  );
}

async function bindRules(
  binder: Binder,
  dataset: Graph,
  source: Source,
  shape: Shape,
  calendar: Shape,
): Promise<void> {
  const subject = (part: string): string => `${part} of the source ${source.name}`;
  const row = rowOf([...shape, ['_row', 'BIGINT']]);
  const condition = (part: string, sql: string | undefined, from: string): unknown =>
    sql &&
    binder.shapeOf({ subject: subject(part), sql, within: (it) => `SELECT 1 FROM ${from} WHERE ${it}` });

  for (const [reason, sql] of Object.entries(source.invalid ?? {}))
    await condition(`The rule "${reason}"`, sql, row);
  await condition('`deleteWhen`', source.deleteWhen, row);
  await condition('The scope', source.scope, rowOf(calendar));
  if (source === dataset.calendar?.source)
    await condition("The calendar's scope", dataset.calendar.scope, row);

  const peers = rowOf([...shape, ...PROVENANCE, ['_precedence', 'INTEGER'], ['_file_time', 'DOUBLE']]);
  for (const lookup of source.lookups ?? []) {
    const { column, sql } = lookup;
    const within = (): string => `WITH peers AS ${peers} ${sqlOf(dataset, lookup)} FROM peers AS this`;
    await binder.shapeOf({ subject: subject(`The lookup of ${column}`), sql, within });
  }
}
