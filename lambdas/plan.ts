import { type Running, taskIndices } from '../lib/aws/execution.ts';
import { leasedStep } from '../lib/aws/step.ts';
import { plan } from '../lib/pipeline/steps/plan.ts';

export const handler = leasedStep(async (context): Promise<Running['planned']> => {
  const planned = await plan(context);
  return { plan: planned, tasks: taskIndices(planned.stagingTasks) };
});
