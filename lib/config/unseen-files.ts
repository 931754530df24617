import { graphOf, relationsOf } from '../define/graph.ts';
import { ownDatasets, type Project } from './project.ts';

const READS_FILES = /^(read_\w+|\w+_scan|glob|sniff_csv)$/i;

/** For each model that reads a file itself, which no run watches and no deployment carries. */
export async function unseenFileWarnings(project: Project, datasets?: readonly string[]): Promise<string[]> {
  const warnings: string[] = [];
  for (const dataset of ownDatasets(project)) {
    const mayRead = relationsOf(dataset).some(({ sql }) =>
      /read_|_scan|glob|sniff|\.(csv|tsv|json|parquet)/i.test(sql),
    );
    if (!mayRead || datasets?.includes(dataset.name) === false) continue;
    const graph = await graphOf(dataset);
    for (const relation of relationsOf(graph)) {
      const { tableFunctions = [], reads = [] } = graph.parsed.get(relation) ?? {};
      const way =
        tableFunctions.find((name) => READS_FILES.test(name)) ??
        [...reads].find((name) => /\.(csv|tsv|json|parquet)/.test(name));
      if (!way) continue;
      warnings.push(
        `${relation.name} reads a file itself (${way}). An edit to that file goes unnoticed, and it is not deployed. ` +
          'Move a small table to seeds/NAME.csv in `sqlFolder` and read it as NAME, or make it a source.',
      );
    }
  }
  return warnings;
}
