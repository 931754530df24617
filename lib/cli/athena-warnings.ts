import { athenaWarnings, type Reach } from '../config/portability.ts';
import type { Project } from '../config/project.ts';
import { remark } from './terminal.ts';

export async function warnOfAthena(project: Project, reach: Reach): Promise<void> {
  for (const warning of await athenaWarnings(project, reach)) remark(`warning: ${warning}`);
}
