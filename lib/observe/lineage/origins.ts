import type { Dataset } from '../../define/dataset.ts';
import { batchColumnOf } from '../../define/dataset.ts';
import type { Graph } from '../../define/graph.ts';
import { inBuildOrder, isModel, isReference } from '../../define/graph.ts';
import { inputName } from '../../define/inputs.ts';
import type { Model } from '../../define/model.ts';
import { PROVENANCE } from '../../define/provenance-demands.ts';
import { columnNames, derivationOf, historyName, type Source, stagedName } from '../../define/source.ts';
import { withoutText } from '../../engines/sql-tokens.ts';
import { type LineageNode, nodeName } from './graph.ts';
import { shapeOf, type TracedColumns } from './shape.ts';

export interface Origin {
  readonly node: LineageNode;
  readonly column: string;
}

/** For each model and each of its columns, the columns of its inputs that it is made from. */
export function columnLineage(dataset: Graph): Map<Model, Map<string, Origin[]>> {
  const origins = new Map<string, Origin>();
  const origin = (node: LineageNode, column: string): string => {
    const id = `${nodeName(dataset, node)}.${column}`;
    origins.set(id, { node, column });
    return id;
  };
  const shapes = new Map(
    dataset.sources.flatMap((source): [string, TracedColumns][] => {
      const shape = sourceShape(dataset, source, origin);
      const time = shape.find(({ name }) => name === (source.orderBy?.[0] ?? '_file_date'));
      const validity = ['_valid_from', '_valid_to'].map((name) => ({
        name,
        origins: new Set(time?.origins),
      }));
      return [
        [stagedName(source), shape],
        [historyName(source), [...shape, ...validity]],
      ];
    }),
  );
  for (const input of dataset.inputs ?? []) {
    const columns = Object.keys(input.columns).map((name) => ({
      name,
      origins: new Set([origin(input, name)]),
    }));
    shapes.set(inputName(input), columns);
  }
  const lineage = new Map<Model, Map<string, Origin[]>>();
  for (const relation of inBuildOrder(dataset, dataset.models)) {
    const shape = shapeOf(dataset.parsed.get(relation)?.tree ?? {}, shapes);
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
): TracedColumns {
  const wordsIn = (sql: string): string[] => withoutText(sql).match(/\w+/g) ?? [];
  const fieldsOf = (name: string): string[] => {
    const column = Object.hasOwn(source.columns, name) ? source.columns[name] : undefined;
    if (!column) return [];
    return (typeof column === 'function' ? [name] : wordsIn(column[1])).filter((word) =>
      source.fields.includes(word),
    );
  };
  const shape = columnNames(source).map((name) => {
    const fields = wordsIn(derivationOf(source, name) ?? name).flatMap(fieldsOf);
    return { name, origins: new Set(fields.map((field) => origin(source, field))) };
  });
  // A row that does not name its batch has it through its link.
  const link = isReference(dataset, source) ? [] : shape.filter(({ name }) => name === source.link);
  const provenance = PROVENANCE.map((name) => ({
    name,
    origins: new Set([origin(source, name)]),
  }));
  return [...shape, ...provenance, ...link.map(({ origins }) => ({ name: batchColumnOf(dataset), origins }))];
}
