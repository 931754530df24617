import type { Command } from 'commander';
import { datasetNamed, ownDatasets, readProject } from '../../config/project.ts';
import { graphOf } from '../../define/graph.ts';
import { type Explanation, explain, type Route } from '../../update/explain.ts';
import { print, printData } from '../terminal.ts';

export function addExplain(program: Command): void {
  program
    .command('explain')
    .description('say how a change to each input reaches each table')
    .argument('[dataset]', "a dataset (default: the project's own, else all)")
    .option('--json', 'print an array of {table, batchColumn, inputs}')
    .action(explainTables);
}

async function explainTables(name: string | undefined, { json }: { readonly json?: boolean }): Promise<void> {
  const project = await readProject();
  const own = ownDatasets(project);
  const datasets = name ? [datasetNamed(project, name)] : own.length > 0 ? own : project.datasets;
  const explanations: Explanation[] = [];
  for (const dataset of datasets)
    explanations.push(
      ...(await explain(await graphOf(dataset), project.config.datasets?.[dataset.name]?.engine)),
    );
  if (json) printData(JSON.stringify(explanations, null, 2));
  else print(explanations.map(describeTable).join('\n\n'));
}

function describeTable({ table, batchColumn, inputs }: Explanation): string {
  const width = Math.max(0, ...inputs.map(({ input }) => input.length));
  const lines = inputs.flatMap((route) => [
    `  ${route.input.padEnd(width)}  ${route.update.padEnd(5)}  ${describeRoute(route)}`,
    ...(route.sql ? [`${' '.repeat(width + 11)}${route.sql}`] : []),
  ]);
  const heading = batchColumn ? `${table}, in each changed batch of ${batchColumn}` : table;
  return [heading, ...(lines.length > 0 ? lines : ['  It reads no source or table.'])].join('\n');
}

function describeRoute({ groups, reason }: Route): string {
  if (reason) return `because of: ${reason}`;
  return groups ? `recomputes the affected values of ${groups.join(', ')}` : 'changed rows pass through';
}
