import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

// No test may reach AWS, whatever credentials this machine has.
const env = {
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test',
  AWS_REGION: 'us-east-1',
  AWS_ENDPOINT_URL: 'http://127.0.0.1:1',
  AWS_EC2_METADATA_DISABLED: 'true',
  CDK_DISABLE_CLI_TELEMETRY: 'true',
};

const project = (name: string, minutes: number, test: object) => ({
  test: { name, env, testTimeout: minutes * 60_000, hookTimeout: minutes * 60_000, ...test },
});

const isLong = ({ moduleId }: TestSpecification): boolean =>
  /\/(trino|deploy|oracle|many-runs|package)\.test\.ts$/.test(moduleId);

/** A long file that started last would run on alone, with a core idle. */
class LongFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    return (await super.sort(files)).toSorted((a, b) => Number(isLong(b)) - Number(isLong(a)));
  }
}

export default defineConfig({
  test: {
    maxWorkers: 2,
    sequence: { sequencer: LongFirst },
    globalSetup: 'test/support/scratch-root.ts',
    projects: [
      // Files share a worker, which spares each the loading of DuckDB and the CDK.
      project('node', 3, {
        include: ['test/**/*.test.ts'],
        exclude: ['test/{interop,slow}/**'],
        isolate: false,
      }),
      project('slow', 10, { include: ['test/slow/**/*.test.ts'] }),
      project('interop', 10, { include: ['test/interop/**/*.test.ts'] }),
    ],
  },
});
