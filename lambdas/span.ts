import { resumableStep } from '../lib/aws/step.ts';
import { transformUnbatched } from '../lib/pipeline/steps/transform.ts';

export const handler = resumableStep((context, { routed }) =>
  transformUnbatched(context, routed.tasks.length),
);
