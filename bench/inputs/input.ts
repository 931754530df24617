import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ergast } from '../../lib/datasets/ergast/index.ts';
import { flights } from '../../lib/datasets/flights/index.ts';
import { openf1 } from '../../lib/datasets/openf1/index.ts';
import type { Dataset } from '../../lib/define/dataset.ts';
import { withSettings } from '../../lib/define/settings.ts';
import { bronzeFolder } from '../../lib/state/lake.ts';
import { BENCH_DATA, REAL_DATA } from '../places.ts';
import { writeErgast } from './ergast.ts';
import { writeFlights } from './flights.ts';
import { writeSeasons } from './seasons.ts';

/** Files in the bronze of a lake, where every contender reads them. */
export interface Input {
  readonly dataset: Dataset;
  /** Holds the lake, and the other contenders' output. */
  readonly folder: string;
  readonly lake: string;
  readonly bronze: string;
  /** Writes the files, unless an earlier benchmark did. */
  generate(): Promise<void>;
}

function input(name: string, dataset: Dataset, write: (bronze: string) => void | Promise<void>): Input {
  const folder = join(BENCH_DATA, name);
  const lake = join(folder, 'lake');
  const bronze = join(lake, bronzeFolder(dataset.name));
  const complete = join(folder, 'generated');

  async function generate(): Promise<void> {
    if (existsSync(complete)) return;
    if (!existsSync(REAL_DATA)) throw new Error(`There is no data at ${REAL_DATA}. Set PITWALL_TEST_DATA.`);
    rmSync(folder, { recursive: true, force: true });
    await write(bronze);
    writeFileSync(complete, '');
  }

  return { dataset: withSettings(dataset), folder, lake, bronze, generate };
}

export const seasons = (count: number): Input =>
  input(`seasons-${count}`, openf1, (bronze) => writeSeasons(bronze, count));

export const millionsOfFlights = (millions: number): Input =>
  input(`flights-${millions}m`, flights, (bronze) => writeFlights(bronze, millions * 1_000_000));

export const ergastHistory: Input = input('ergast', ergast, writeErgast);
