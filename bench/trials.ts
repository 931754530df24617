import { createReadStream, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { sum } from '../lib/collections.ts';
import { digest } from '../lib/digest.ts';
import { walk } from '../lib/storage/walk.ts';
import type { Contender, Timing } from './contenders/contender.ts';
import { floor } from './contenders/floor.ts';
import { baseline, pitwall, timeCommand, timeScan } from './contenders/pitwall.ts';
import { fingerprintsOf } from './fingerprints.ts';
import type { Input } from './inputs/input.ts';
import { countRequests } from './requests.ts';
import type { Outcome, Result } from './results.ts';

// The ways to measure a workload. Contenders take turns, so that a slow spell of the machine hits them all.

const EXTRA = 'extra-';

export interface Trial {
  readonly contenders: readonly Contender[];
  readonly repeats: number;
}

export interface Workload {
  readonly title: string;
  readonly input: Input;
  measure(trial: Trial): Promise<Outcome>;
}

/** Makes the `nth` change to an input. Files for bronze go into the given folder. */
export type Change = (folder: string, nth: number) => void | Promise<void>;

interface Entrant {
  readonly contender: Contender;
  readonly timings: Timing[];
}

const entrantsOf = ({ contenders }: Trial, able: readonly Contender[]): Entrant[] =>
  able
    .filter(({ name }) => contenders.some((each) => each.name === name))
    .map((contender) => ({ contender, timings: [] }));

/** From bronze alone to every table. */
export const load = (title: string, input: Input, rivals: readonly Contender[]): Workload => ({
  title,
  input,
  async measure(trial) {
    const entrants = entrantsOf(trial, [pitwall, baseline, ...rivals]);
    if (entrants.length === 0) return {};
    await restore(input);
    for (let repeat = 0; repeat < trial.repeats; repeat++) {
      for (const { contender, timings } of entrants) {
        await contender.reset(input);
        await warm(input);
        timings.push(await time(contender, input));
      }
    }
    return outcomeOf(entrants, input);
  },
});

/**
 * Runs on a loaded lake, each after a change, and then one whose requests are counted. The floor cannot tell
 * what is new, so as a rival it is not timed: it builds everything at the end, for the rows to compare.
 */
export const rerun = (title: string, input: Input, change: Change, rival: Contender): Workload => ({
  title,
  input,
  async measure(trial) {
    if (!trial.contenders.includes(pitwall)) return {};
    const entrants = entrantsOf(trial, [pitwall, baseline, rival]);
    const timed = entrants.filter(({ contender }) => contender !== floor);
    await restore(input);
    for (const { contender } of entrants) await contender.reset(input);
    for (const { contender } of timed) await contender.run(input);

    for (let nth = 1; nth <= trial.repeats; nth++) {
      await change(extraFolder(input, nth), nth);
      for (const { contender, timings } of timed) timings.push(await time(contender, input));
    }
    await change(extraFolder(input, trial.repeats + 1), trial.repeats + 1);
    const requests = await countRequests(input);
    for (const { contender } of entrants) if (contender !== pitwall) await contender.run(input);

    const outcome = await outcomeOf(entrants, input);
    return {
      // Results that were kept may be of another number of changes.
      baseline: undefined,
      [rival.name]: undefined,
      ...outcome,
      pitwall: outcome.pitwall && { ...outcome.pitwall, requests },
    };
  },
});

/** A command other than `run`, on a loaded lake. It is given the number of its repeat. */
export const command = (title: string, input: Input, argumentsOf: (nth: number) => string[]): Workload => ({
  title,
  input,
  async measure({ contenders, repeats }) {
    if (!contenders.includes(pitwall)) return {};
    await restore(input);
    await pitwall.reset(input);
    await pitwall.run(input);
    const timings: Timing[] = [];
    for (let nth = 1; nth <= repeats; nth++) timings.push(await timeCommand(input, argumentsOf(nth)));
    return { pitwall: await resultOf({ contender: pitwall, timings }, input) };
  },
});

/** `init` on the files of an input, each time in an empty folder. */
export const init = (title: string, input: Input): Workload => ({
  title,
  input,
  async measure({ contenders, repeats }) {
    if (!contenders.includes(pitwall)) return {};
    await restore(input);
    const folder = join(input.folder, 'init');
    const timings: Timing[] = [];
    while (timings.length < repeats) {
      rmSync(folder, { recursive: true, force: true });
      mkdirSync(folder);
      timings.push(await timeCommand({ ...input, folder }, ['init', input.name, input.bronze]));
    }
    return { pitwall: { timings, tables: {}, models: '' } };
  },
});

export interface Ageing {
  readonly change: Change;
  readonly changes: number;
  /** The table that is scanned before and after them. */
  readonly table: string;
  /** Builds everything at the end, untimed, for the rows to compare. */
  readonly referee: Contender;
}

/** Many runs of Pitwall alone, with no maintenance between them. */
export const age = (title: string, input: Input, { change, changes, table, referee }: Ageing): Workload => ({
  title,
  input,
  async measure({ contenders, repeats }) {
    if (!contenders.includes(pitwall)) return {};
    async function timeScans(): Promise<number[]> {
      const seconds: number[] = [];
      while (seconds.length < repeats) seconds.push(await timeScan(input, table));
      return seconds;
    }

    await restore(input);
    await pitwall.reset(input);
    await pitwall.run(input);
    const before = await timeScans();
    const timings: Timing[] = [];
    for (let nth = 1; nth <= changes; nth++) {
      await change(extraFolder(input, nth), nth);
      timings.push(await time(pitwall, input));
    }
    const scans = { before, after: await timeScans() };
    const ours = { ...(await resultOf({ contender: pitwall, timings }, input)), scans };
    if (!contenders.includes(referee)) return { pitwall: ours, [referee.name]: undefined };

    await referee.reset(input);
    await referee.run(input);
    return { pitwall: ours, [referee.name]: await resultOf({ contender: referee, timings: [] }, input) };
  },
});

/** Runs a contender, and tells the user how it went. */
async function time(contender: Contender, input: Input): Promise<Timing> {
  const before = bytesOf(contender.outputOf(input));
  const timing = await contender.run(input);
  const addedBytes = bytesOf(contender.outputOf(input)) - before;
  console.error(`  ${contender.name}: ${timing.seconds.toFixed(2)} s, ${(addedBytes / 1e6).toFixed(1)} MB`);
  return { ...timing, addedBytes };
}

const bytesOf = (output: string): number =>
  sum(readdirSync(output), (name) =>
    name === 'bronze' ? 0 : sum(walk(join(output, name)), ({ size }) => size),
  );

/** Reads all of bronze, or whichever contender came first would pay for a cold cache. */
async function warm({ bronze }: Input): Promise<void> {
  for (const { path } of walk(bronze))
    await finished(createReadStream(path, { highWaterMark: 2 ** 20 }).resume());
}

const extraFolder = ({ bronze }: Input, nth: number): string => join(bronze, EXTRA + nth);

/** Leaves the project and its bronze as they were generated. */
async function restore(input: Input): Promise<void> {
  await input.generate();
  for (const name of readdirSync(input.bronze)) {
    if (name.startsWith(EXTRA)) rmSync(join(input.bronze, name), { recursive: true });
  }
}

async function outcomeOf(entrants: readonly Entrant[], input: Input): Promise<Outcome> {
  const outcome: Outcome = {};
  for (const entrant of entrants) outcome[entrant.contender.name] = await resultOf(entrant, input);
  return outcome;
}

async function resultOf({ contender, timings }: Entrant, input: Input): Promise<Result> {
  const dataset = await input.dataset();
  return {
    timings,
    tables: await fingerprintsOf(contender, input, dataset),
    models: digest(JSON.stringify([dataset.sources, dataset.intermediates, dataset.models])),
  };
}
