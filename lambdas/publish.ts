import { leasedStep } from '../lib/aws/step.ts';
import { publish } from '../lib/pipeline/steps/publish.ts';

export const handler = leasedStep((context, { routed }) => publish(context, routed.tasks.length));
