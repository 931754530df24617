import { deployedProject } from '../lib/aws/deployed-project.ts';
import { logger } from '../lib/aws/logger.ts';
import { startExecutions } from '../lib/aws/start-executions.ts';
import { executionsFor } from '../lib/aws/triggers.ts';

interface Batch {
  readonly Records: readonly { readonly messageId: string; readonly body: string }[];
}

const project = deployedProject();

export async function handler({ Records }: Batch): Promise<void> {
  const wanted = Records.flatMap(({ body, messageId }) =>
    executionsFor(project, JSON.parse(body), messageId),
  );
  const executions = new Map(wanted.map((execution) => [execution.name, execution]));
  await startExecutions(executions.values());
  logger.info('Requested', { executions: [...executions.keys()], messages: Records.length });
}
