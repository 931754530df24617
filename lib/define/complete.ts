import { sqlType } from '../engines/duckdb/types.ts';
import type { Columns } from '../iceberg/schema.ts';
import { wordsOf } from '../sql.ts';
import { bindSources, withDateBatches } from './bind-sources.ts';
import { type Binder, type Script, type Shape, type Statement, withBinder } from './binder.ts';
import { compile } from './compile.ts';
import type { Dataset } from './dataset.ts';
import type { DatasetDefinition, TableDefinition } from './definition.ts';
import { faultsOfSources, faultsOfTables } from './faults.ts';
import {
  checkSelect,
  type Graph,
  graphOf,
  inBuildOrder,
  isModel,
  relationsOf,
  rollupsOf,
  upstreamOf,
} from './graph.ts';
import { declaredColumns, inferColumns } from './inferred-columns.ts';
import { type Relation, type TableDeclaration, tableDefinition } from './model.ts';
import { withSettings } from './settings.ts';
import type { SqlFile } from './sql-folder.ts';
import { skeletonOf } from './statement.ts';

/** A definition as its author wrote it, with the SQL of its files put in. */
export interface Draft {
  readonly definition: DatasetDefinition;
  readonly module: Script;
  readonly files: readonly SqlFile[];
}

export interface Completion {
  /** Unless there are faults, each of its tables has all its columns. */
  readonly definition: DatasetDefinition;
  readonly faults: readonly string[];
}

type Settings = Readonly<Record<string, string | number>>;

/** Binds the SQL of sources, tables and checks, and infers columns. A column's type may depend on a setting's value. */
export async function complete(draft: Draft, settings: Settings = {}): Promise<Completion> {
  const definition = await withDateBatches(draft.definition);
  const graph = await graphOf(withSettings(compile(definition), settings));
  const early = [...faultsOfSources(graph), ...cycles(graph)];
  if (early.length > 0) return { definition, faults: early };

  const { result: tables, faults } = await withBinder([...draft.files, draft.module], async (binder) =>
    (await bindSources(binder, definition, graph)) ? bindTables(binder, graph, draft, settings) : {},
  );
  const completed = { ...definition, tables };
  if (faults.length > 0) return { definition, faults };
  return {
    definition: completed,
    faults: faultsOfTables(await graphOf(withSettings(compile(completed), settings))),
  };
}

function cycles(graph: Graph): string[] {
  const circular = relationsOf(graph).filter((relation) =>
    inBuildOrder(graph, [relation]).some((each) => upstreamOf(graph, each).includes(relation)),
  );
  const names = circular.map(({ name }) => name).join(', ');
  if (names === '') return [];
  const source = graph.sources.find(({ name }) => circular.some((relation) => relation.name === name));
  const hint = source ? ` The rows of the source ${source.name} are staged_${source.name}.` : '';
  return [`These tables read themselves, directly or through one another: ${names}. Break the cycle.${hint}`];
}

const shapeOfColumns = (columns: Columns): Shape =>
  Object.entries(columns).map(([name, { type }]) => [name, sqlType(type)]);

async function bindTables(
  binder: Binder,
  graph: Graph,
  { definition, files }: Draft,
  values: Settings,
): Promise<Record<string, TableDefinition>> {
  const tables = { ...definition.tables };
  const rollups = rollupsOf(graph);
  const statement = (subject: string, sql: string): Statement => ({
    subject,
    sql,
    parameters: graph.settings,
    values,
  });

  /** The columns that others read of it. */
  async function bindTable(relation: Relation): Promise<Shape | undefined> {
    const { name } = relation;
    const table = tables[name] as TableDefinition;
    const select = statement(`The ${isModel(relation) ? 'table' : 'step'} ${name}`, table.sql ?? '');
    const { tree } = graph.parsed.get(relation) ?? {};
    if (!tree && /\bpivot\b/i.test(skeletonOf(relation.sql)) && !/;/.test(skeletonOf(relation.sql))) {
      const declared = [...declaredColumns(table).values()];
      if (isModel(relation) && declared.length > 0 && declared.every(({ type }) => type))
        return shapeOfColumns(relation.columns);
      binder.refuse(
        select,
        'The columns of its PIVOT depend on the rows. List them: ON column IN (...).',
        'pivot',
      );
      return undefined;
    }
    const shape = await binder.shapeOf(select);
    if (!shape) return undefined;
    if (!isModel(relation)) {
      const { batchColumn } = graph;
      if (rollups.includes(relation) && !shape.some(([column]) => column.toLowerCase() === batchColumn)) {
        const remedy = `Select ${batchColumn} in it, or make it a CTE of that table.`;
        binder.refuse(
          select,
          `It is built batch by batch, and read by a table that spans batches. ${remedy}`,
        );
      }
      return renameCopies(shape);
    }
    const { columns, problems } = inferColumns(
      { ...table, name },
      shape,
      tree,
      !files.some((file) => file.name === name),
    );
    for (const [problem, column] of problems) binder.refuse(select, problem, column);
    tables[name] = { ...table, columns };
    if (problems.length > 0) return undefined;
    return Object.entries(columns).map(([column, { type = 'string' }]) => [column, sqlType(type)]);
  }

  // What reads a faulty table is passed over, so that one mistake gives one message.
  const bound = new Set<Relation>();
  const isBound = (relation: Relation): boolean => bound.has(relation);
  for (const relation of inBuildOrder(graph, relationsOf(graph))) {
    const shape = upstreamOf(graph, relation).every(isBound) && (await bindTable(relation));
    if (!shape) continue;
    await binder.declare(relation.name, shape);
    bound.add(relation);
  }
  for (const model of graph.models.filter(isBound)) {
    for (const [index, check] of (model.checks ?? []).entries()) {
      if (!upstreamOf(graph, check).every(isBound)) continue;
      const written = tables[model.name]?.checks?.[index] ?? check;
      await binder.shapeOf({
        ...statement(
          `The check "${check.name}" of ${model.name}`,
          'sql' in written ? written.sql : written.failsWhen,
        ),
        within: (sql) => ('sql' in check ? sql : checkSelect(model, { ...check, failsWhen: sql })),
      });
    }
  }
  return tables;
}

/** As DuckDB names the columns of a table that is made from a SELECT: a second `id` is `id_1`. */
function renameCopies(shape: Shape): Shape {
  const taken = new Set<string>();
  return shape.map(([name, type]) => {
    let free = name;
    for (let copy = 1; taken.has(free.toLowerCase()); copy++) free = `${name}_${copy}`;
    taken.add(free.toLowerCase());
    return [free, type];
  });
}

/** Binds a dataset's analyses and panels, which may read any table of the lake. */
export async function faultsOfAnalyses(
  dataset: Dataset,
  module: Script,
  lake: readonly TableDeclaration[],
): Promise<string[]> {
  const statements: Statement[] = [
    ...dataset.analyses.map(({ name, sql, parameters }) => ({
      subject: `The analysis ${name}`,
      sql,
      parameters,
    })),
    ...(dataset.panels ?? []).map(({ title, sql }) => ({ subject: `The panel "${title}"`, sql })),
  ];
  // An older snapshot may have other columns.
  const current = statements.filter(({ sql }) => !/\b(version|timestamp)\s+as\s+of\b/i.test(skeletonOf(sql)));
  if (current.length === 0) return [];
  const words = wordsOf(current.map(({ sql }) => sql).join(' '));
  const { faults } = await withBinder([module], async (binder) => {
    for (const table of lake.filter(({ name, database }) => words.has(name) || words.has(database.name))) {
      const { name, columns } = tableDefinition(table);
      await binder.declare(name, shapeOfColumns(columns));
    }
    for (const statement of current) await binder.shapeOf(statement);
  });
  return faults;
}
