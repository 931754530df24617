import { SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { deployedProject } from '../lib/aws/deployed-project.ts';
import { variable } from '../lib/aws/environment.ts';
import { logger } from '../lib/aws/logger.ts';
import { executionsFor } from '../lib/aws/triggers.ts';
import type { Job } from '../lib/config/aws-names.ts';
import { CLIENT_OPTIONS, failureOf } from '../lib/storage/aws-requests.ts';

interface Batch {
  readonly Records: readonly { readonly messageId: string; readonly body: string }[];
}

const sfn = new SFNClient(CLIENT_OPTIONS);
const project = deployedProject();

export async function handler({ Records }: Batch): Promise<void> {
  const machines: Record<Job, string> = JSON.parse(variable('PITWALL_STATE_MACHINES'));
  const wanted = Records.flatMap(({ body, messageId }) =>
    executionsFor(project, JSON.parse(body), messageId),
  );
  const executions = new Map(wanted.map((execution) => [execution.name, execution]));
  for (const { job, name, input } of executions.values()) {
    try {
      await sfn.send(
        new StartExecutionCommand({ stateMachineArn: machines[job], name, input: JSON.stringify(input) }),
      );
    } catch (error) {
      if (failureOf(error).name !== 'ExecutionAlreadyExists') throw error;
    }
  }
  logger.info('Requested', { executions: [...executions.keys()], messages: Records.length });
}
