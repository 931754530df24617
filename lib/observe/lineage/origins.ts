import type { Dataset } from '../../define/dataset.ts';
import { inBuildOrder, isModel, isReference } from '../../define/graph.ts';
import type { Model } from '../../define/model.ts';
import { columnNames, type Source, stagedName } from '../../define/source.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { literals, withoutText } from '../../sql.ts';
import { type LineageNode, nodeName } from './graph.ts';
import { type QueryNode, type Shape, shapeOf } from './shape.ts';

export interface Origin {
  readonly node: LineageNode;
  readonly column: string;
}

/** For each model and each of its columns, the columns of its inputs that it is made from. */
export async function columnLineage(
  session: Session,
  dataset: Dataset,
): Promise<Map<Model, Map<string, Origin[]>>> {
  const relations = inBuildOrder(dataset, dataset.models);
  const trees = await session.rows<{ tree: string }>(`
    SELECT json_serialize_sql(unnest([${literals(relations.map(({ sql }) => sql))}]),
      skip_null := true, skip_empty := true, skip_default := true) AS tree`);

  const origins = new Map<string, Origin>();
  const origin = (node: LineageNode, column: string): string => {
    const id = `${nodeName(dataset, node)}.${column}`;
    origins.set(id, { node, column });
    return id;
  };
  const shapes = new Map(
    dataset.sources.map((source) => [stagedName(source), sourceShape(dataset, source, origin)]),
  );
  const lineage = new Map<Model, Map<string, Origin[]>>();
  for (const [index, relation] of relations.entries()) {
    const tree = JSON.parse(trees[index]?.tree ?? '{}') as { statements?: { node: QueryNode }[] };
    const shape = shapeOf(tree.statements?.[0]?.node ?? {}, shapes);
    shapes.set(relation.name, shape);
    if (!isModel(relation)) continue;
    const names = Object.keys(relation.columns);
    const originsOf = (name: string): Origin[] =>
      [...(shape.find((column) => column.name === name)?.origins ?? [])].flatMap(
        (id) => origins.get(id) ?? [],
      );
    lineage.set(relation, new Map(names.map((name) => [name, originsOf(name)])));
    shapes.set(
      relation.name,
      names.map((name) => ({ name, origins: new Set([origin(relation, name)]) })),
    );
  }
  return lineage;
}

/** A source's staged columns, each with the fields of the files that its expressions mention. */
function sourceShape(
  dataset: Dataset,
  source: Source,
  origin: (node: Source, field: string) => string,
): Shape {
  const wordsIn = (sql: string): string[] => withoutText(sql).match(/\w+/g) ?? [];
  const fieldsOf = (name: string): string[] => {
    const column = Object.hasOwn(source.columns, name) ? source.columns[name] : undefined;
    if (!column) return [];
    return (typeof column === 'function' ? [name] : wordsIn(column[1])).filter((word) =>
      source.fields.includes(word),
    );
  };
  const shape = columnNames(source).map((name) => {
    const fields = wordsIn(source.derived?.[name] ?? name).flatMap(fieldsOf);
    return { name, origins: new Set(fields.map((field) => origin(source, field))) };
  });
  // A row that does not name its batch has it through its link.
  const link = isReference(dataset, source) ? [] : shape.filter(({ name }) => name === source.link);
  const provenance = ['_path', '_row', '_file_date'].map((name) => ({
    name,
    origins: new Set([origin(source, name)]),
  }));
  return [
    ...shape,
    ...provenance,
    ...link.map(({ origins }) => ({ name: dataset.batchColumn ?? '', origins })),
  ];
}
