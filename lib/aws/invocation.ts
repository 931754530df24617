import { mkdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Project } from '../config/project.ts';
import { digest } from '../digest.ts';
import { messageOf, PitwallError } from '../errors.ts';
import type { Lake } from '../iceberg/table.ts';
import { deployedProject } from './deployed-project.ts';
import { variable } from './environment.ts';
import { REFUSED } from './execution.ts';
import { existingBronzeOf } from './existing-bronze.ts';
import { awsLake, type LakeAddress, lakeClients } from './lake.ts';
import { logger } from './logger.ts';

/** Step Functions cuts a cause off at 32 KB, which would break the JSON round the message. */
const MAX_MESSAGE_LENGTH = 4000;

/** What a Lambda works with during one invocation. */
export interface Invocation {
  readonly project: Project;
  readonly lake: Lake;
  readonly stage: string;
}

export type Handler<Event, Result> = (
  event: Event,
  context: Parameters<typeof logger.addContext>[0],
) => Promise<Result>;

/** A handler that gives `work` the deployed lake, and logs how it went. */
export function onLake<Event, Result>(
  work: (invocation: Invocation, event: Event) => Promise<Result>,
): Handler<Event, Result> {
  const project = deployedProject();
  const address: LakeAddress = {
    ...JSON.parse(variable('PITWALL_LAKE_ADDRESS')),
    existingBronze: existingBronzeOf(project.config),
  };
  const clients = lakeClients();
  const downloads = join(freshTemporaryFolder(), 'downloads');

  return async (event, context) => {
    const since = Date.now();
    logger.resetKeys();
    logger.addContext(context);
    try {
      const lake = awsLake(address, downloads, clients);
      const result = await work({ project, lake, stage: address.stage }, event);
      logger.info('Done', { millis: Date.now() - since });
      return result;
    } catch (error) {
      logger.error('Failed', { error, millis: Date.now() - since });
      const reported = new Error(messageOf(error).slice(0, MAX_MESSAGE_LENGTH));
      throw error instanceof PitwallError ? Object.assign(reported, { name: REFUSED }) : reported;
    } finally {
      rmSync(downloads, { recursive: true, force: true });
    }
  };
}

/** /tmp outlives a process that timed out or ran out of memory, so its successor starts by emptying their folder. */
function freshTemporaryFolder(): string {
  const folder = join(tmpdir(), digest(variable('AWS_LAMBDA_LOG_STREAM_NAME')));
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  process.env.TMPDIR = folder;
  return folder;
}
