import { type Running, taskIndices } from '../lib/aws/execution.ts';
import { leasedStep } from '../lib/aws/step.ts';
import { route } from '../lib/pipeline/steps/route.ts';

export const handler = leasedStep(
  async (context, { planned }): Promise<Running['routed']> => ({
    tasks: taskIndices(await route(context, planned.plan)),
  }),
);
