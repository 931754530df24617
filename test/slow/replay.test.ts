import fc from 'fast-check';
import { test } from 'vitest';
import { expectReplay, SHAPES, story } from '../support/replay.ts';

test.for(SHAPES.map((shape, seed) => ({ ...shape, seed })))(
  'incremental runs, a full refresh and a plain replay agree: $source source, $batches batches',
  ({ seed, ...shape }) =>
    fc.assert(
      fc.asyncProperty(story(6), (each) => expectReplay(shape, each)),
      { seed, numRuns: 1, endOnFailure: true },
    ),
);
