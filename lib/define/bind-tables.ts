import { type Binder, type Shape, type Statement, shapeOfColumns } from './binder.ts';
import type { TableDefinition } from './definition.ts';
import { type Graph, inBuildOrder, isModel, relationsOf, rollupsOf, sqlOf, upstreamOf } from './graph.ts';
import { declaredColumns, inferColumns } from './inferred-columns.ts';
import type { Model, Relation } from './model.ts';
import { skeletonOf } from './statement.ts';

/** What binding one dataset's tables needs to know. */
export interface TableBinding {
  readonly binder: Binder;
  readonly graph: Graph;
  /** As they were written, before settings were put in their SQL. */
  readonly tables: Readonly<Record<string, TableDefinition>>;
  /** The names of those whose SQL is in a file. */
  readonly inFiles: readonly string[];
  readonly settings: Statement['values'];
  readonly runsOnAthena: boolean;
}

interface Bound {
  readonly table: TableDefinition;
  /** The columns that others read of it. */
  readonly shape: Shape;
}

/** Binds each table and step after those that it reads, then the checks. Gives the tables with all their columns. */
export async function bindTables(binding: TableBinding): Promise<Record<string, TableDefinition>> {
  const { binder, graph } = binding;
  const tables = { ...binding.tables };
  // What reads a faulty table is passed over, so that one mistake gives one message.
  const sound = new Set<Relation>();
  const isSound = (relation: Relation): boolean => sound.has(relation);
  for (const relation of inBuildOrder(graph, relationsOf(graph))) {
    if (!upstreamOf(graph, relation).every(isSound)) continue;
    const bound = await (isModel(relation) ? bindModel(binding, relation) : bindStep(binding, relation));
    if (!bound) continue;
    await binder.declare(relation.name, bound.shape);
    tables[relation.name] = bound.table;
    sound.add(relation);
  }

  for (const model of graph.models.filter(isSound)) {
    for (const [index, check] of (model.checks ?? []).entries()) {
      if (!upstreamOf(graph, check).every(isSound)) continue;
      const written = tables[model.name]?.checks?.[index] ?? check;
      await binder.shapeOf({
        ...statementOf(
          binding,
          `The check "${check.name}" of ${model.name}`,
          'sql' in written ? written.sql : written.failsWhen,
        ),
        within: () => sqlOf(graph, check),
        mayBeAthenas: binding.runsOnAthena,
      });
    }
  }
  return tables;
}

const statementOf = ({ graph, settings }: TableBinding, subject: string, sql = ''): Statement => ({
  subject,
  sql,
  parameters: graph.settings,
  values: settings,
});

async function bindModel(binding: TableBinding, model: Model): Promise<Bound | undefined> {
  const { binder, graph, inFiles, runsOnAthena } = binding;
  const table = binding.tables[model.name] as TableDefinition;
  const declared = [...declaredColumns(table).values()];
  // Where DuckDB cannot tell the columns, those that the table declares are taken on trust.
  const trusted =
    declared.length > 0 && declared.every(({ type }) => type)
      ? { table, shape: shapeOfColumns(model.columns) }
      : undefined;
  if (trusted && hasOpenPivot(graph, model)) return trusted;

  const select = {
    ...statementOf(binding, `The table ${model.name}`, table.sql),
    mayBeAthenas: runsOnAthena && trusted !== undefined,
  };
  const shape = await shapeOfRelation(binding, model, select);
  if (!shape) return select.mayBeAthenas ? trusted : undefined;
  const { tree } = graph.parsed.get(model) ?? {};
  const { columns, problems } = inferColumns(
    { ...table, name: model.name },
    shape,
    tree,
    !inFiles.includes(model.name),
  );
  for (const [problem, column] of problems) binder.refuse(select, problem, column);
  return problems.length > 0 ? undefined : { table: { ...table, columns }, shape: shapeOfColumns(columns) };
}

async function bindStep(binding: TableBinding, step: Relation): Promise<Bound | undefined> {
  const { binder, graph } = binding;
  const table = binding.tables[step.name] as TableDefinition;
  const select = statementOf(binding, `The step ${step.name}`, table.sql);
  const shape = await shapeOfRelation(binding, step, select);
  if (!shape) return undefined;
  if (
    rollupsOf(graph).includes(step) &&
    !shape.some(([column]) => column.toLowerCase() === graph.batchColumn)
  ) {
    binder.refuse(
      select,
      `It is built batch by batch, and read by a table that spans batches. Select ${graph.batchColumn} in it, or have it read a partitioned table in the place of a source.`,
    );
  }
  return { table, shape: withCopiesRenamed(shape) };
}

/** A PIVOT that does not list its values has no parse tree, and columns that depend on the rows. */
const hasOpenPivot = ({ parsed }: Graph, relation: Relation): boolean =>
  !parsed.get(relation)?.tree && /^[^;]*\bpivot\b[^;]*$/i.test(skeletonOf(relation.sql));

async function shapeOfRelation(
  { binder, graph }: TableBinding,
  relation: Relation,
  select: Statement,
): Promise<Shape | undefined> {
  const fault = graph.located.get(relation)?.fault;
  if (fault) binder.refuse(select, fault, 'natural');
  if (!hasOpenPivot(graph, relation))
    return binder.shapeOf({ ...select, within: () => sqlOf(graph, relation) });
  binder.refuse(
    select,
    'The columns of its PIVOT depend on the rows. List them: ON column IN (...).',
    'pivot',
  );
  return undefined;
}

/** As DuckDB names the columns of a table that is made from a SELECT: a second `id` is `id_1`. */
function withCopiesRenamed(shape: Shape): Shape {
  const taken = new Set<string>();
  return shape.map(([name, type]) => {
    let free = name;
    for (let copy = 1; taken.has(free.toLowerCase()); copy++) free = `${name}_${copy}`;
    taken.add(free.toLowerCase());
    return [free, type];
  });
}
