import { setImmediate } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { atMost } from '../../lib/storage/at-most.ts';

test('work takes its turn, the urgent first, and a failure holds up none', async () => {
  const inTurn = atMost(1);
  const done: string[] = [];
  const work = (name: string) => async () => {
    done.push(await setImmediate(name));
    if (name === 'first') throw new Error(name);
  };
  await Promise.allSettled([
    inTurn(work('first')),
    inTurn(work('fourth')),
    inTurn(work('second'), true),
    inTurn(work('last')),
    inTurn(work('third'), true),
  ]);
  expect(done).toEqual(['first', 'second', 'third', 'fourth', 'last']);
});
