import { athenaWarnings } from '../config/portability.ts';
import { type Project, readProject as read } from '../config/project.ts';

/** Reads the project in a folder, and warns of its SQL that may give other values once Athena runs it. */
export async function readProject(...args: Parameters<typeof read>): Promise<Project> {
  const project = await read(...args);
  for (const warning of await athenaWarnings(project, { analysis: () => true }))
    console.warn(`warning: ${warning}`);
  return project;
}
