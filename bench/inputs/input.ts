import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readModule } from '../../lib/config/modules.ts';
import { ergast, flights, openf1 } from '../../lib/datasets/index.ts';
import { compile } from '../../lib/define/compile.ts';
import { complete } from '../../lib/define/complete.ts';
import type { Dataset } from '../../lib/define/dataset.ts';
import { withSettings } from '../../lib/define/settings.ts';
import type { DatasetDefinition } from '../../lib/index.ts';
import { bronzeFolder } from '../../lib/state/lake.ts';
import { timeCommand } from '../contenders/pitwall.ts';
import { BENCH_DATA, REAL_DATA } from '../places.ts';
import { writeLoad } from './deliveries.ts';
import { writeErgast } from './ergast.ts';
import { writeFlights } from './flights.ts';
import { type Lineitem, lineitemDefinition, writeLineitem } from './lineitem.ts';
import { writeSeasons } from './seasons.ts';
import { SHOP, writeShopModels } from './shop.ts';
import { ONE_MODEL, SMALL_MODELS, writeChangedSale, writeStores } from './small-models.ts';
import { writeTrail } from './trail.ts';

/** Files in the bronze of a lake, where every contender reads them. */
export interface Input {
  /** The dataset's. */
  readonly name: string;
  /** Holds the lake, the config, and the other contenders' output. */
  readonly folder: string;
  readonly lake: string;
  readonly bronze: string;
  readonly lineitem?: Lineitem;
  /** As Pitwall would load it now. */
  dataset(): Promise<Dataset>;
  /** Writes the files, unless an earlier benchmark did, and undoes any edit of a model. */
  generate(): Promise<void>;
}

type Write = (bronze: string, folder: string) => void | Promise<void>;

function files(folderName: string, name: string, write: Write): Omit<Input, 'dataset'> {
  const folder = join(BENCH_DATA, folderName);
  const lake = join(folder, 'lake');
  const bronze = join(lake, bronzeFolder(name));
  const marker = join(folder, 'generated');

  async function generate(): Promise<void> {
    if (existsSync(marker)) return;
    rmSync(folder, { recursive: true, force: true });
    await write(bronze, folder);
    writeFileSync(marker, '');
  }

  return { name, folder, lake, bronze, generate };
}

const fromRealData = (folderName: string, dataset: Dataset, write: Write): Input => ({
  ...files(folderName, dataset.name, (bronze, folder) => {
    if (!existsSync(REAL_DATA)) throw new Error(`There is no data at ${REAL_DATA}. Set PITWALL_TEST_DATA.`);
    return write(bronze, folder);
  }),
  dataset: async () => withSettings(dataset),
});

export const seasons = (count: number): Input =>
  fromRealData(`seasons-${count}`, openf1, (bronze) => writeSeasons(bronze, count));

export const millionsOfFlights = (millions: number): Input =>
  fromRealData(`flights-${millions}m`, flights, (bronze) => writeFlights(bronze, millions * 1_000_000));

export const ergastHistory: Input = fromRealData('ergast', ergast, writeErgast);

async function datasetOf(module: string): Promise<Dataset> {
  const completion = await complete(await readModule(module));
  if (completion.faults.length > 0) throw new Error(completion.faults.join('\n'));
  return withSettings(compile(completion.definition));
}

/** A dataset of one's own, which Pitwall finds through the config in the input's folder. */
function project(folderName: string, definition: DatasetDefinition, write: Write): Input {
  const own = files(folderName, definition.name, write);
  const module = join(own.folder, 'dataset.ts');
  return {
    ...own,
    dataset: () => datasetOf(module),
    async generate() {
      await own.generate();
      writeFileSync(module, `export default ${JSON.stringify(definition, null, 2)};\n`);
      writeFileSync(join(own.folder, 'pitwall.config.json'), JSON.stringify({ modules: ['./dataset.ts'] }));
    },
  };
}

export function tpch(lineitem: Lineitem): Input {
  const { scale, format, batched } = lineitem;
  const name = `lineitem-${scale}-${format}${batched ? '' : '-unbatched'}`;
  return {
    ...project(name, lineitemDefinition(lineitem), (bronze) => writeLineitem(bronze, lineitem)),
    lineitem,
  };
}

/** Where the daily job's deliveries are drawn from. */
export const deckOf = (folder: string): string => join(folder, 'deck');

export function shop(scale: number): Input {
  const own = project(`daily-${scale}`, SHOP, (bronze, folder) =>
    writeLoad(join(bronze, 'load'), deckOf(folder), scale),
  );
  return {
    ...own,
    async generate() {
      await own.generate();
      writeShopModels(own.folder);
    },
  };
}

export const smallModels: Input = project('small-models', SMALL_MODELS, (bronze) =>
  writeStores(join(bronze, 'load')),
);

export const oneModel: Input = project('one-model', ONE_MODEL, (bronze) =>
  writeChangedSale(join(bronze, 'load'), 1),
);

/** CloudTrail's files, with the definition that `init` writes for them. Two of its columns are compared. */
export function trail(count: number): Input {
  const own = files(`trail-${count}`, 'trail', async (bronze) => {
    writeTrail(bronze, count);
    await timeCommand(own, ['init', 'trail', bronze]);
  });
  return {
    ...own,
    async dataset() {
      const dataset = await datasetOf(join(own.folder, 'trail/dataset.ts'));
      const models = dataset.models.map((model) => {
        const columns = Object.entries(model.columns).filter(([name]) => /^event_(id|name)$/.test(name));
        return { ...model, columns: Object.fromEntries(columns) };
      });
      return { ...dataset, models };
    },
  };
}
