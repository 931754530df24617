import { warningsOfAnalyses, warningsOfModels } from '../define/portability/warnings.ts';
import type { EngineName } from '../engines/engine.ts';
import { OPS_TABLES } from '../state/ops-tables.ts';
import type { Project } from './project.ts';

/** Which of a project's SQL to look at. */
export interface Reach {
  /** @default all of the project's own */
  readonly datasets?: readonly string[];
  /** Overrides each dataset's setting. Its models are looked at only if Athena is the engine. */
  readonly engine?: EngineName;
  /** Whether to look at an analysis. @default if Athena is its dataset's engine */
  readonly analysis?: (name: string) => boolean;
}

/** What in people's own SQL may give another value on Athena than on DuckDB. */
export async function athenaWarnings(
  { config, datasets, scripts }: Project,
  reach: Reach,
): Promise<string[]> {
  const lake = [...datasets.flatMap(({ models }) => models), ...OPS_TABLES];
  const warnings: string[] = [];
  for (const definition of config.definitions ?? []) {
    const { name } = definition;
    // A dataset with mistakes has none, and has been reported.
    const own = scripts?.get(name);
    if (!own || reach.datasets?.includes(name) === false) continue;
    const { engine, settings } = config.datasets?.[name] ?? {};
    const isOnAthena = (reach.engine ?? engine) === 'athena';
    if (isOnAthena) warnings.push(...(await warningsOfModels(definition, settings, own)));
    const analyses = datasets
      .filter((dataset) => dataset.name === name)
      .flatMap((dataset) => dataset.analyses)
      .filter((analysis) => reach.analysis?.(analysis.name) ?? isOnAthena);
    if (analyses.length > 0) warnings.push(...(await warningsOfAnalyses(analyses, lake, own)));
  }
  return warnings;
}
