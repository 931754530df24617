import { inspect } from 'node:util';
import { afterAll, expect, test } from 'vitest';
import { Difference, play } from './play.ts';
import { openReplay, type Replay } from './replay.ts';
import { shrink } from './shrink.ts';
import { drawStory, type Settings } from './stories.ts';
import type { Story } from './story.ts';

const {
  ORACLE_SEED,
  ORACLE_COUNT,
  ORACLE_OPTIONS,
  ORACLE_FAULTS,
  ORACLE_SHRINK_SECONDS = '90',
} = process.env;

async function withReplay<T>(work: (replay: Replay) => Promise<T>) {
  const replay = await openReplay();
  return work(replay).finally(replay.close);
}

/** Expects Pitwall to agree with plain DuckDB after each run of a story, such as one that a failure printed. */
export const expectStory = (story: Story) => withReplay((replay) => play(story, replay));

/** The error of a seed that failed, with its story made small. */
async function shrunk(seed: number, story: Story, found: Difference, replay: Replay) {
  let difference = found;
  async function failsAlike(smaller: Story) {
    const error = await play(smaller, replay).then(
      () => undefined,
      (thrown) => thrown,
    );
    if (error?.kind === found.kind) difference = error;
    return error?.kind === found.kind;
  }
  const smallest = await shrink(story, failsAlike, Date.now() + 1000 * Number(ORACLE_SHRINK_SECONDS));
  const code = inspect(smallest, {
    depth: null,
    breakLength: 140,
    compact: 5,
    maxArrayLength: null,
    maxStringLength: null,
  });
  return new Error(`ORACLE_SEED=${seed}. ${difference.message}\n\nawait expectStory(${code});\n`);
}

/** Declares a test for each of `count` seeds from `first` on. The environment overrides all three arguments. */
export function oracleTests(first: number, count: number, given: Settings = {}) {
  const length = Number(ORACLE_COUNT ?? (ORACLE_SEED ? 1 : count));
  const seeds = Array.from({ length }, (_, index) => Number(ORACLE_SEED ?? first) + index);
  const settings = {
    options: { ...given.options, ...JSON.parse(ORACLE_OPTIONS ?? '{}') },
    faults: ORACLE_FAULTS === 'each' ? 'each' : ORACLE_FAULTS ? Number(ORACLE_FAULTS) : given.faults,
  };
  const outcomes = [];

  test.for(seeds)('every run of project %i gives what plain DuckDB gives', (seed) =>
    withReplay(async (replay) => {
      const story = await drawStory(seed, replay, settings);
      try {
        outcomes.push(await play(story, replay));
      } catch (error) {
        throw error instanceof Difference ? await shrunk(seed, story, error, replay) : error;
      }
    }),
  );

  // Projects that are refused, and runs that publish nothing, show little.
  afterAll(() => {
    const total = (name) => outcomes.reduce((sum, outcome) => sum + Number(outcome[name]), 0);
    if (ORACLE_COUNT)
      console.log(
        `${outcomes.length} projects agreed, ${total('isRefused')} by a refusal. ${total('runs')} runs, ${total('failedRuns')} rightly failed.`,
      );
    expect(total('isRefused')).toBeLessThanOrEqual(1 + outcomes.length / 10);
    expect(total('failedRuns')).toBeLessThanOrEqual(6 + total('runs') / 4);
  });
}
