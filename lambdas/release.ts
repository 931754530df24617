import { logger } from '../lib/aws/logger.ts';
import { startExecutions } from '../lib/aws/start-executions.ts';
import { closingStep } from '../lib/aws/step.ts';
import { executionsFor } from '../lib/aws/triggers.ts';
import { datasetsReading } from '../lib/define/inputs.ts';
import { sweep } from '../lib/pipeline/steps/sweep.ts';
import { forgetFailures, noteFailure } from '../lib/state/back-off.ts';
import { releaseLease } from '../lib/state/lease.ts';

export const handler = closingStep(async (context, { planned, inputs, failure }, { project }) => {
  // What a sweep misses, the next one or maintenance removes.
  if (planned?.plan.hasWork) await sweep(context).catch((error) => logger.warn('Could not sweep', { error }));
  if (inputs) {
    await (failure ? noteFailure(context, inputs) : forgetFailures(context)).catch((error) =>
      logger.warn('Could not count the failures', { error }),
    );
  }
  await releaseLease(context);
  if (failure || !planned?.plan.hasWork) return;
  const readers = datasetsReading(project.datasets, context.dataset.name);
  // The hourly look starts one that is missed here.
  await startExecutions(
    readers.flatMap(({ name }) => executionsFor(project, { dataset: name }, context.run.id)),
  ).catch((error) => logger.warn('Could not start the datasets that read this one', { error }));
});
