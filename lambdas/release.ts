import { logger } from '../lib/aws/logger.ts';
import { closingStep } from '../lib/aws/step.ts';
import { sweep } from '../lib/pipeline/steps/sweep.ts';
import { forgetFailures, noteFailure } from '../lib/state/back-off.ts';
import { releaseLease } from '../lib/state/lease.ts';

export const handler = closingStep(async (context, { planned, inputs, failure }) => {
  // What a sweep misses, the next one or maintenance removes.
  if (planned?.plan.hasWork) await sweep(context).catch((error) => logger.warn('Could not sweep', { error }));
  if (inputs) {
    await (failure ? noteFailure(context, inputs) : forgetFailures(context)).catch((error) =>
      logger.warn('Could not count the failures', { error }),
    );
  }
  await releaseLease(context);
});
