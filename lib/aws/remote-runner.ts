import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  DescribeExecutionCommand,
  type DescribeExecutionOutput,
  SFNClient,
  StartExecutionCommand,
} from '@aws-sdk/client-sfn';
import type { Dataset } from '../define/dataset.ts';
import { PitwallError } from '../errors.ts';
import type { RunSummary } from '../observe/run-summary.ts';
import type { RunOptions } from '../pipeline/local-runner.ts';
import { CLIENT_OPTIONS } from '../storage/aws-requests.ts';
import { readDocument } from '../storage/documents.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { causeOf, type RunRequest } from './execution.ts';
import { summariesFolder, summaryKey } from './layout.ts';

const POLL_MILLIS = 1000;

/** Runs a dataset in the deployed state machine, and waits for it. Its last summary is of that run. */
export function remoteRunner(
  store: ObjectStore,
  stateMachineArn: string,
): (dataset: Dataset, options: RunOptions) => Promise<RunSummary[]> {
  const sfn = new SFNClient(CLIENT_OPTIONS);
  const since = Date.now();
  const reported = new Set<string>();

  return async ({ name: dataset }, { onProgress, ...settings }) => {
    const name = `${dataset.slice(0, 40)}-${randomUUID()}`;
    const request: RunRequest = { ...settings, dataset };
    const started = await sfn.send(
      new StartExecutionCommand({ stateMachineArn, name, input: JSON.stringify(request) }),
    );
    onProgress?.(`Running on AWS, as ${name}`);
    const { status, error, cause } = await ended(sfn, started.executionArn);

    const own = summaryKey(dataset, name);
    const stored = await store.list(summariesFolder(dataset));
    if (!stored.some(({ key }) => key === own)) {
      throw new PitwallError(
        `The execution ${name} ended without a summary. ${causeOf({ Error: error ?? String(status), Cause: cause })}`,
      );
    }
    // Files that this command uploaded start runs of their own, which may have got to them first.
    const others = stored.filter(
      ({ key, modifiedAt }) => key !== own && modifiedAt >= since && !reported.has(key),
    );
    for (const { key } of stored) reported.add(key);
    others.sort((a, b) => a.modifiedAt - b.modifiedAt);
    const earlier = await Promise.all(others.map(({ key }) => readDocument<RunSummary>(store, key)));
    return [
      ...earlier.filter(({ status, files }) => status === 'succeeded' && files.parsed > 0),
      await readDocument<RunSummary>(store, own),
    ];
  };
}

async function ended(sfn: SFNClient, executionArn?: string): Promise<DescribeExecutionOutput> {
  for (;;) {
    await sleep(POLL_MILLIS);
    const execution = await sfn.send(new DescribeExecutionCommand({ executionArn }));
    if (execution.status !== 'RUNNING') return execution;
  }
}
