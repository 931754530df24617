import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ergast, flights, openf1 } from '../../lib/datasets/index.ts';
import { compile } from '../../lib/define/compile.ts';
import type { Dataset } from '../../lib/define/dataset.ts';
import { withSettings } from '../../lib/define/settings.ts';
import { bronzeFolder } from '../../lib/state/lake.ts';
import { BENCH_DATA, REAL_DATA } from '../places.ts';
import { writeErgast } from './ergast.ts';
import { writeFlights } from './flights.ts';
import { type Lineitem, lineitemDefinition, writeLineitem } from './lineitem.ts';
import { writeSeasons } from './seasons.ts';

/** Files in the bronze of a lake, where every contender reads them. */
export interface Input {
  readonly dataset: Dataset;
  /** Holds the lake, the config, and the other contenders' output. */
  readonly folder: string;
  readonly lake: string;
  readonly bronze: string;
  readonly lineitem?: Lineitem;
  /** Writes the files, unless an earlier benchmark did. */
  generate(): Promise<void>;
}

type Write = (bronze: string) => void | Promise<void>;

function input(name: string, dataset: Dataset, write: Write): Input {
  const folder = join(BENCH_DATA, name);
  const lake = join(folder, 'lake');
  const bronze = join(lake, bronzeFolder(dataset.name));
  const complete = join(folder, 'generated');

  async function generate(): Promise<void> {
    if (existsSync(complete)) return;
    rmSync(folder, { recursive: true, force: true });
    await write(bronze);
    writeFileSync(complete, '');
  }

  return { dataset: withSettings(dataset), folder, lake, bronze, generate };
}

const fromRealData = (name: string, dataset: Dataset, write: Write): Input =>
  input(name, dataset, (bronze) => {
    if (!existsSync(REAL_DATA)) throw new Error(`There is no data at ${REAL_DATA}. Set PITWALL_TEST_DATA.`);
    return write(bronze);
  });

export const seasons = (count: number): Input =>
  fromRealData(`seasons-${count}`, openf1, (bronze) => writeSeasons(bronze, count));

export const millionsOfFlights = (millions: number): Input =>
  fromRealData(`flights-${millions}m`, flights, (bronze) => writeFlights(bronze, millions * 1_000_000));

export const ergastHistory: Input = fromRealData('ergast', ergast, writeErgast);

/** A dataset of one's own, which Pitwall finds through the config in the input's folder. */
export function tpch(lineitem: Lineitem): Input {
  const { scale, format, batched } = lineitem;
  const definition = lineitemDefinition(lineitem);
  const name = `lineitem-${scale}-${format}${batched ? '' : '-unbatched'}`;
  const own = input(name, compile(definition), (bronze) => writeLineitem(bronze, lineitem));
  return {
    ...own,
    lineitem,
    async generate() {
      await own.generate();
      writeFileSync(join(own.folder, 'tpch.ts'), `export default ${JSON.stringify(definition, null, 2)};\n`);
      writeFileSync(join(own.folder, 'pitwall.config.json'), JSON.stringify({ modules: ['./tpch.ts'] }));
    },
  };
}
