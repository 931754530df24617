import { SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import type { Job } from '../config/aws-names.ts';
import { CLIENT_OPTIONS, failureOf } from '../storage/aws-requests.ts';
import { variable } from './environment.ts';
import type { Execution } from './triggers.ts';

const sfn = new SFNClient(CLIENT_OPTIONS);

/** One that has been started already is passed over. */
export async function startExecutions(executions: Iterable<Execution>): Promise<void> {
  for (const { job, name, input } of executions) {
    const machines: Record<Job, string> = JSON.parse(variable('PITWALL_STATE_MACHINES'));
    try {
      await sfn.send(
        new StartExecutionCommand({ stateMachineArn: machines[job], name, input: JSON.stringify(input) }),
      );
    } catch (error) {
      if (failureOf(error).name !== 'ExecutionAlreadyExists') throw error;
    }
  }
}
