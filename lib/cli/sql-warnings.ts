import { athenaWarnings, type Reach } from '../config/portability.ts';
import type { Project } from '../config/project.ts';
import { unseenFileWarnings } from '../config/unseen-files.ts';
import { remark } from './terminal.ts';

export async function warnOfSql(project: Project, reach: Reach): Promise<void> {
  const warnings = [
    ...(await unseenFileWarnings(project, reach.datasets)),
    ...(await athenaWarnings(project, reach)),
  ];
  for (const warning of warnings) remark(`warning: ${warning}`);
}
