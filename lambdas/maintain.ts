import type { JobProgress, JobRequest } from '../lib/aws/execution.ts';
import { onLake } from '../lib/aws/invocation.ts';
import { logger } from '../lib/aws/logger.ts';
import { datasetNamed } from '../lib/config/project.ts';
import { maintain } from '../lib/operations/maintain.ts';

export const handler = onLake(async ({ project, lake }, { dataset }: JobRequest): Promise<JobProgress> => {
  const { logRetentionDays } = project.config;
  const upkeep = await maintain(lake, [datasetNamed(project, dataset)], { logRetentionDays });
  logger.info('Maintained', { dataset, upkeep });
  return { complete: true };
});
