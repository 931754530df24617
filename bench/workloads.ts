import { createReadStream, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { sum } from '../lib/collections.ts';
import { digest } from '../lib/digest.ts';
import { walk } from '../lib/storage/walk.ts';
import type { Contender, Timing } from './contenders/contender.ts';
import { floor } from './contenders/floor.ts';
import { pitwall, runPitwall } from './contenders/pitwall.ts';
import { rival } from './contenders/rival.ts';
import { spark } from './contenders/spark.ts';
import { fingerprintsOf } from './fingerprints.ts';
import { ergastHistory, type Input, millionsOfFlights, seasons, tpch } from './inputs/input.ts';
import { type Lineitem, writeExtraRows } from './inputs/lineitem.ts';
import { writeExtraRace } from './inputs/seasons.ts';
import { countRequests } from './requests.ts';
import type { Outcome, Result } from './results.ts';

const EXTRA = 'extra-';

export interface Trial {
  readonly contenders: readonly Contender[];
  readonly repeats: number;
  /** Runs a contender, and tells the user how it went. */
  time(contender: Contender, input: Input): Promise<Timing>;
}

export interface Workload {
  readonly title: string;
  measure(trial: Trial): Promise<Outcome>;
}

/** From bronze alone to every table. Contenders take turns, so that a slow spell of the machine hits them all. */
const load = (title: string, input: Input, able = [pitwall, spark, floor]): Workload => ({
  title,
  async measure({ contenders, repeats, time }) {
    const entrants = able
      .filter((contender) => contenders.includes(contender))
      .map((contender) => ({ contender, timings: [] as Timing[] }));
    if (entrants.length > 0) await restore(input);
    for (let repeat = 0; repeat < repeats; repeat++) {
      for (const { contender, timings } of entrants) {
        await contender.reset(input);
        await warm(input);
        timings.push(await time(contender, input));
      }
    }
    const outcome: Outcome = {};
    for (const { contender, timings } of entrants) {
      outcome[contender.name] = await resultOf(contender, input, timings);
    }
    return outcome;
  },
});

/** Writes the `nth` addition to bronze into a folder. */
type Addition = (folder: string, nth: number) => void | Promise<void>;

/**
 * A run on a loaded lake, with or without an addition each time. Only Pitwall is timed, since
 * the others cannot tell what is new. The floor then builds everything once, for the rows to compare.
 */
const rerun = (title: string, input: Input, add: Addition = () => {}): Workload => ({
  title,
  async measure({ contenders, repeats, time }) {
    if (!contenders.includes(pitwall)) return {};
    await restore(input);
    // Forced, because tables shrink if the lake still has an earlier benchmark's additions.
    await runPitwall(input, '--force');

    const timings: Timing[] = [];
    for (let repeat = 1; repeat <= repeats; repeat++) {
      await add(join(input.bronze, EXTRA + repeat), repeat);
      const before = silverBytesOf(input);
      timings.push({ ...(await time(pitwall, input)), silverBytes: silverBytesOf(input) - before });
    }
    await add(join(input.bronze, EXTRA + (repeats + 1)), repeats + 1);
    const ours = { requests: await countRequests(input), ...(await resultOf(pitwall, input, timings)) };
    if (!contenders.includes(floor)) return { pitwall: ours, floor: undefined };

    await floor.reset(input);
    await floor.run(input);
    return { pitwall: ours, floor: await resultOf(floor, input, []) };
  },
});

const silverBytesOf = ({ lake }: Input): number =>
  sum(walk(join(lake, 'silver')), ({ route, size }) => (route.endsWith('.parquet') ? size : 0));

const newRace = (title: string, count: number): Workload =>
  rerun(title, seasons(count), (folder, nth) => writeExtraRace(folder, count, nth));

const LINEITEM: Lineitem = { scale: 1, format: 'csv', batched: true };

const loadLineitem = (title: string, variant: Partial<Lineitem> = {}): Workload =>
  load(title, tpch({ ...LINEITEM, ...variant }), [pitwall, rival]);

function extraRows(title: string, kind: 'new' | 'changed', variant: Partial<Lineitem> = {}): Workload {
  const lineitem = { ...LINEITEM, ...variant };
  return rerun(title, tpch(lineitem), (folder, nth) => writeExtraRows(folder, lineitem, kind, nth));
}

/** Reads all of bronze, or whichever contender came first would pay for a cold cache. */
async function warm({ bronze }: Input): Promise<void> {
  for (const { path } of walk(bronze))
    await finished(createReadStream(path, { highWaterMark: 2 ** 20 }).resume());
}

/** Leaves bronze as it was generated. */
async function restore(input: Input): Promise<void> {
  await input.generate();
  for (const name of readdirSync(input.bronze)) {
    if (name.startsWith(EXTRA)) rmSync(join(input.bronze, name), { recursive: true });
  }
}

async function resultOf(contender: Contender, input: Input, timings: readonly Timing[]): Promise<Result> {
  const { intermediates, models, sources } = input.dataset;
  return {
    timings,
    tables: await fingerprintsOf(contender, input),
    models: digest(JSON.stringify([sources, intermediates, models])),
  };
}

export const WORKLOADS = {
  'seasons-1': load('The 2024 season', seasons(1)),
  'seasons-10': load('10 seasons', seasons(10)),
  'seasons-100': load('100 seasons', seasons(100)),
  ergast: load('The Ergast history', ergastHistory),
  'flights-1m': load('1 million flights', millionsOfFlights(1)),
  'flights-10m': load('10 million flights', millionsOfFlights(10)),
  'lineitem-csv': loadLineitem('Lineitem from CSV'),
  'lineitem-parquet': loadLineitem('Lineitem from Parquet', { format: 'parquet' }),
  'lineitem-csv-unbatched': loadLineitem('Lineitem from CSV, no batches', { batched: false }),
  'lineitem-parquet-unbatched': loadLineitem('Lineitem from Parquet, no batches', {
    format: 'parquet',
    batched: false,
  }),
  'lineitem-tenth': loadLineitem('A tenth of lineitem', { scale: 0.1 }),
  'lineitem-tenfold': loadLineitem('Ten times lineitem', { scale: 10 }),
  'lineitem-tenfold-unbatched': loadLineitem('Ten times lineitem, no batches', { scale: 10, batched: false }),
  'nothing-new': rerun('Nothing new, on 1 season', seasons(1)),
  'new-race-1': newRace('One new race, on 1 season', 1),
  'new-race-100': newRace('One new race, on 100 seasons', 100),
  'new-rows': extraRows('1,000 new rows, on lineitem', 'new'),
  'new-rows-tenth': extraRows('1,000 new rows, on a tenth', 'new', { scale: 0.1 }),
  'new-rows-unbatched': extraRows('1,000 new rows, on lineitem, no batches', 'new', { batched: false }),
  'new-rows-tenth-unbatched': extraRows('1,000 new rows, on a tenth, no batches', 'new', {
    scale: 0.1,
    batched: false,
  }),
  'changed-rows': extraRows('1,000 changed rows, on lineitem', 'changed'),
  'changed-rows-unbatched': extraRows('1,000 changed rows, on lineitem, no batches', 'changed', {
    batched: false,
  }),
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;

export const WORKLOAD_NAMES = Object.keys(WORKLOADS) as WorkloadName[];
