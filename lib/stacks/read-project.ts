import type { OnMistakes } from '../config/own-datasets.ts';
import { athenaWarnings } from '../config/portability.ts';
import { configIn, type Project, readProject as read } from '../config/project.ts';
import { stagesIn } from '../config/stages.ts';

/** Reads the project in a folder, and warns of its SQL that may give other values once Athena runs it. */
export async function readProject(folder = '.', onMistakes?: OnMistakes): Promise<Project> {
  const project = await read(folder, onMistakes);
  const stages: Record<string, Project> = {};
  for (const stage of stagesIn(configIn(folder))) stages[stage] = await read(folder, onMistakes, stage);
  const warnings = new Set<string>();
  for (const each of [project, ...Object.values(stages)])
    for (const warning of await athenaWarnings(each, { analysis: () => true })) warnings.add(warning);
  for (const warning of warnings) console.warn(`warning: ${warning}`);
  return { ...project, stages };
}
