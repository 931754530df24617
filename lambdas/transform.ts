import { resumableStep } from '../lib/aws/step.ts';
import { transform } from '../lib/pipeline/steps/transform.ts';

export const handler = resumableStep((context, { task }) => transform(context, task));
