import { type Command, Option } from 'commander';
import { everyDataset, readProject } from '../../config/project.ts';
import type { Dataset } from '../../define/dataset.ts';
import { graphOf } from '../../define/graph.ts';
import type { Model } from '../../define/model.ts';
import { UsageError } from '../../errors.ts';
import { edgesOf, isSource, type LineageNode, nodeName } from '../../observe/lineage/graph.ts';
import { columnLineage } from '../../observe/lineage/origins.ts';
import { asMermaid, asTrees } from '../lineage-drawing.ts';
import { answersTo, pickTable } from '../table-name.ts';
import { print } from '../terminal.ts';

interface LineageFlags {
  readonly format: 'text' | 'mermaid';
  readonly columns?: boolean;
}

export function addLineage(program: Command): void {
  program
    .command('lineage')
    .description('draw what feeds what')
    .argument('[table]', 'a table, or a source as DATASET/SOURCE (default: everything)')
    .addOption(new Option('--format <format>', 'how to draw it').choices(['text', 'mermaid']).default('text'))
    .addOption(new Option('--mermaid', 'the same as --format mermaid').implies({ format: 'mermaid' }))
    .option('--columns', "list what each of the table's columns is made from")
    .action(lineage);
}

async function lineage(name: string | undefined, flags: LineageFlags): Promise<void> {
  const project = await readProject();
  const nodesOf = (all: readonly Dataset[]): { dataset: Dataset; node: LineageNode }[] =>
    all.flatMap((dataset) => [...dataset.sources, ...dataset.models].map((node) => ({ dataset, node })));
  const isListed =
    name === undefined ||
    nodesOf(project.datasets).some(({ dataset, node }) => answersTo(nodeName(dataset, node), name));
  const datasets = isListed ? project.datasets : everyDataset(project);
  const nodes = nodesOf(datasets);
  const picked =
    name === undefined ? undefined : pickTable(name, nodes, ({ dataset, node }) => nodeName(dataset, node));
  if (flags.columns) {
    if (!picked || isSource(picked.node))
      throw new UsageError('--columns needs a table: `pitwall lineage TABLE --columns`.');
    return print(await describeColumns(picked.dataset, picked.node as Model));
  }
  const draw = flags.format === 'mermaid' ? asMermaid : asTrees;
  const graphs = await Promise.all(datasets.map(graphOf));
  print(draw(graphs.flatMap(edgesOf), picked && nodeName(picked.dataset, picked.node)));
}

async function describeColumns(dataset: Dataset, model: Model): Promise<string> {
  const columns = columnLineage(await graphOf(dataset)).get(model) ?? [];
  return [...columns]
    .flatMap(([name, origins]) => [
      name,
      ...origins.map(({ node, column }) => `  <- ${nodeName(dataset, node)}.${column}`).sort(),
    ])
    .join('\n');
}
