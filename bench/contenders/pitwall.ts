import { readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scan } from '../../lib/iceberg/scan.ts';
import { folderLake } from '../../lib/state/lake.ts';
import { publishedTables } from '../../lib/state/published.ts';
import type { Input } from '../inputs/input.ts';
import { runProcessIn } from '../process.ts';
import type { Contender, Timing } from './contender.ts';

export async function runPitwall({ dataset, folder, lake }: Input, ...flags: string[]): Promise<Timing> {
  const command = [resolve('dist/pitwall.js'), 'run', dataset.name, '--lake', lake, ...flags];
  const { seconds, peakBytes } = await runProcessIn(folder, process.execPath, ...command);
  return { seconds, peakBytes };
}

export const pitwall: Contender = {
  name: 'pitwall',
  run: runPitwall,

  async reset({ lake }) {
    for (const name of readdirSync(lake))
      if (name !== 'bronze') rmSync(join(lake, name), { recursive: true });
  },

  async filesOf(input, model) {
    const lake = folderLake(input.lake);
    const [published] = await publishedTables(lake, { ...input.dataset, models: [model] });
    const files = published ? await scan(lake.store, published.table, published.snapshot) : [];
    return files.map((file) => lake.store.uri(file.key));
  },
};
