import { leasedStep } from '../lib/aws/step.ts';
import { audit } from '../lib/pipeline/steps/audit.ts';

export const handler = leasedStep((context, { routed }) => audit(context, routed.tasks.length));
