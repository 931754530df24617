import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AthenaClient } from '@aws-sdk/client-athena';
import { CloudWatchClient } from '@aws-sdk/client-cloudwatch';
import { glueDatabases, OPS_DATABASE } from '../aws/databases.ts';
import { findDeployment } from '../aws/deployment.ts';
import { existingBronzeOf } from '../aws/existing-bronze.ts';
import { awsLake } from '../aws/lake.ts';
import { remoteRunner } from '../aws/remote-runner.ts';
import { glueDatabase, workGroupName } from '../config/aws-names.ts';
import type { Project } from '../config/project.ts';
import { queryAthena } from '../engines/athena/query.ts';
import { forAthena, onlyQuery } from '../engines/athena/sql.ts';
import { messageOf } from '../errors.ts';
import { measurementsOf } from '../observe/metrics.ts';
import { sendMetrics } from '../observe/metrics-sender.ts';
import { CLIENT_OPTIONS } from '../storage/aws-requests.ts';
import { remark } from './terminal.ts';
import type { Workspace } from './workspace.ts';

/** What a shell reports for a process that SIGINT ended. */
const INTERRUPTED = 130;

/** A lake on AWS: runs go to its state machine, and queries to Athena. */
export async function deployedWorkspace(project: Project, stage: string): Promise<Workspace> {
  const { address, stateMachineArn } = await findDeployment(stage);
  const downloads = mkdtempSync(join(tmpdir(), 'pitwall-'));
  process.once('exit', () => rmSync(downloads, { recursive: true, force: true }));
  const lake = awsLake({ ...address, existingBronze: existingBronzeOf(project.config) }, downloads);
  const athena = new AthenaClient(CLIENT_OPTIONS);

  return {
    ...project,
    unlisted: [],
    lake,
    run: remoteRunner(lake.store, stateMachineArn),
    sendMetrics: (summary) =>
      sendMetrics(
        new CloudWatchClient(CLIENT_OPTIONS),
        measurementsOf(summary, { stage, settings: project.config.aws }),
        (error) => remark(`warning: CloudWatch did not take the metrics: ${messageOf(error)}`),
      ),
    async query(tables, typed, isAnalysis) {
      const snapshots = new Map(tables.map(({ table, snapshot }) => [table.name, snapshot['snapshot-id']]));
      const sql = forAthena(onlyQuery(typed), glueDatabases(stage, project.datasets), snapshots);
      return untilInterrupted((signal) =>
        queryAthena({
          athena,
          workGroup: workGroupName(stage),
          database: glueDatabase(stage, OPS_DATABASE),
          sql,
          isNative: !isAnalysis,
          signal,
        }),
      );
    },
  };
}

/** Lets `work` wind down on Ctrl-C before the process ends. A second Ctrl-C does not wait. */
async function untilInterrupted<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  process.once('SIGINT', interrupt);
  try {
    return await work(interruption.signal);
  } finally {
    process.off('SIGINT', interrupt);
    if (interruption.signal.aborted) process.exit(INTERRUPTED);
  }
}
