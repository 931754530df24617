import { App } from 'aws-cdk-lib';
import { PitwallError } from '../lib/errors.ts';
import { Pitwall, readProject } from '../lib/stacks/index.ts';

try {
  // The CDK's default, which it warns of unless it is stated. A project's cdk.json overrides it.
  const app = new App({ context: { '@aws-cdk/core:defaultCrossStackReferences': 'strong' } });
  new Pitwall(app, 'Pitwall', { project: await readProject(), stage: app.node.tryGetContext('stage') });
  app.synth();
} catch (error) {
  if (!(error instanceof PitwallError)) throw error;
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
}
