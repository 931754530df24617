import type { JobProgress, JobRequest } from '../lib/aws/execution.ts';
import { onLake } from '../lib/aws/invocation.ts';
import { logger } from '../lib/aws/logger.ts';
import { fetchSeason } from '../lib/datasets/formula1/fetch/season.ts';
import { APIS, fetchable } from '../lib/datasets/index.ts';

/** Of a Lambda's 15 minutes. */
const FETCHING_MILLIS = 14 * 60_000;

/** It only stores the replies: landing in bronze starts their run. */
export const handler = onLake(async ({ project, lake }, { dataset }: JobRequest): Promise<JobProgress> => {
  const name = fetchable(dataset);
  const fetched = await fetchSeason(lake.store, name, APIS[name], {
    year: new Date().getUTCFullYear(),
    recentOnly: true,
    deadline: Date.now() + FETCHING_MILLIS,
    settings: project.config.fetch?.[name],
  });
  logger.info('Fetched', { dataset, ...fetched });
  return fetched;
});
