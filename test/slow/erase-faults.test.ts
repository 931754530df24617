import { expect, test } from 'vitest';
import { finishErasure, recordErasure } from '../../lib/operations/erase/erase.ts';
import { readHead, swapHead } from '../../lib/state/head.ts';
import { FAULTS, faultsFrom } from '../support/faults.ts';
import { FORGET, peopleLake, REMAINING } from '../support/people.ts';
import { tracesOf } from '../support/traces.ts';

/** An erasure makes some 400 writes. `ERASE_FAULT_STEP=1` tries each. */
const STEP = Number(process.env.ERASE_FAULT_STEP ?? 17);

test('an erasure that crashes at a write is finished by the next', async () => {
  const lake = await peopleLake();
  await recordErasure(lake.eraserOn(), lake.dataset, { values: [['email', FORGET]], globs: [] });
  const failing = faultsFrom(lake);
  const crash = FAULTS['the disk fills up before it'];
  let nth = 1;
  for (
    ;
    await failing(nth, crash, (faulty) => finishErasure(lake.eraserOn(faulty), lake.dataset));
    nth += STEP
  ) {
    // A process that has died holds no lease.
    for (const name of ['crm', 'mail'])
      await swapHead(lake.lake.store, name, await readHead(lake.lake.store, name), { lease: undefined });
    expect(await finishErasure(lake.eraserOn(), lake.dataset), `write ${nth}`).toEqual([]);
    expect(await tracesOf(lake.folder, 'forgetme'), `write ${nth}`).toEqual([]);
    expect(await lake.reader.contents(), `write ${nth}`).toEqual({ 'mail_gold.list': REMAINING });
  }
  expect(nth).toBeGreaterThan(100);
});
