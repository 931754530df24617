import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../errors.ts';
import { toTheSecond } from '../wording.ts';
import { remark } from './terminal.ts';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** Timers stand still while a laptop sleeps, so a long wait looks at the clock now and then. */
const LONGEST_SLEEP_MILLIS = 60_000;

/**
 * Starts the work now and at each interval, never two at once, whether or not it fails. A first
 * Ctrl-C lets the work in hand finish. A second finds no listener, and ends the process.
 */
export async function recur(
  intervalMillis: number,
  work: (round: number) => Promise<unknown>,
): Promise<void> {
  const stopping = new AbortController();
  const { signal } = stopping;
  let working = false;
  function stop(): void {
    for (const name of SIGNALS) process.off(name, stop);
    if (working) remark('Stopping after this run. Press Ctrl-C again to stop now.');
    stopping.abort();
  }
  for (const name of SIGNALS) process.on(name, stop);

  for (let round = 0; !signal.aborted; round++) {
    const due = Date.now() + intervalMillis;
    working = true;
    await work(round).catch((error) => remark(`error: ${messageOf(error)}`));
    working = false;
    if (!signal.aborted) {
      remark(`Next run at ${toTheSecond(Math.max(due, Date.now()))}. Ctrl-C stops.`);
    }
    // At least one sleep, since a signal is only heard when the event loop turns.
    do {
      const millis = Math.min(Math.max(due - Date.now(), 1), LONGEST_SLEEP_MILLIS);
      await sleep(millis, undefined, { signal }).catch(() => {});
    } while (Date.now() < due && !signal.aborted);
  }
}
