import { leasedStep } from '../lib/aws/step.ts';
import { stage } from '../lib/pipeline/steps/stage.ts';

export const handler = leasedStep((context, { task }) => stage(context, task));
