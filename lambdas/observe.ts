import { CloudWatchClient } from '@aws-sdk/client-cloudwatch';
import { causeOf } from '../lib/aws/execution.ts';
import { summaryKey } from '../lib/aws/layout.ts';
import { logger } from '../lib/aws/logger.ts';
import { closingStep } from '../lib/aws/step.ts';
import type { Secret } from '../lib/define/sink.ts';
import { measurementsOf } from '../lib/observe/metrics.ts';
import { sendMetrics } from '../lib/observe/metrics-sender.ts';
import { observe } from '../lib/pipeline/steps/observe.ts';
import { CLIENT_OPTIONS } from '../lib/storage/aws-requests.ts';
import { writeDocument } from '../lib/storage/documents.ts';
import { reveal } from '../lib/storage/secrets.ts';

const cloudWatch = new CloudWatchClient(CLIENT_OPTIONS);

async function provideLineageKey(secret: Secret): Promise<void> {
  try {
    process.env.OPENLINEAGE_API_KEY = await reveal(secret);
  } catch (error) {
    logger.warn('The lineage server will get no API key', { error });
  }
}

export const handler = closingStep(
  async (context, { execution, planned, routed, failure }, { stage, project }) => {
    const apiKey = project.config.aws?.openLineage?.apiKey;
    if (apiKey) await provideLineageKey(apiKey);
    const summary = await observe(context, {
      plan: planned?.plan,
      transformTasks: routed?.tasks.length,
      error: failure && causeOf(failure),
    });
    const problems = [...summary.unrecorded, ...summary.deliveries.flatMap(({ error }) => error ?? [])];
    if (problems.length > 0) logger.warn('Not all was recorded or delivered', { problems });
    await writeDocument(context.lake.store, summaryKey(summary.dataset, execution), summary);
    await sendMetrics(cloudWatch, measurementsOf(summary, { stage, settings: project.config.aws }), (error) =>
      logger.warn('CloudWatch did not take the metrics', { error }),
    );
  },
);
