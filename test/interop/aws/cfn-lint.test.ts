import { expect, test } from 'vitest';
import { walk } from '../../../lib/storage/walk.ts';
import { synthesiseFifty } from '../../stacks/fifty-datasets.ts';
import { EVERY_OPTION, synthesise } from '../../stacks/synthesis.ts';
import { start } from '../../support/command.ts';
import { tool } from '../../support/interop.ts';

const IGNORED = {
  W3005: 'The CDK makes a function depend on all of its role, policy included, and so names the role twice.',
  W6001: 'The command line finds the buckets in the outputs of the one stack that it asks for.',
};

test.each([
  ['every option on', () => synthesise(EVERY_OPTION), 4],
  ['50 own datasets', synthesiseFifty, 6],
])('cfn-lint finds nothing in the templates, with %s', async (_, synthesis, count) => {
  const templates = walk((await synthesis()).assembly.directory)
    .map(({ path }) => path)
    .filter((path) => path.endsWith('.template.json'));
  expect(templates).toHaveLength(count);
  const env = { PYTHONPYCACHEPREFIX: tool('pycache') };
  expect(
    await start(tool('python/bin/cfn-lint'), [...templates, '--ignore-checks', ...Object.keys(IGNORED)], {
      env,
    }).done,
  ).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });
});
