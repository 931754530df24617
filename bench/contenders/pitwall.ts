import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { selectFiles } from '../../lib/engines/duckdb/table-reader.ts';
import { scan } from '../../lib/iceberg/scan.ts';
import type { RunSummary } from '../../lib/observe/run-summary.ts';
import { folderLake } from '../../lib/state/lake.ts';
import { publishedTables, schemaOf } from '../../lib/state/published.ts';
import type { Input } from '../inputs/input.ts';
import { BASELINE } from '../places.ts';
import { type Finished, runProcessIn } from '../process.ts';
import type { Contender, Timing } from './contender.ts';

const runCommand = (checkout: string, project: string, ...args: string[]): Promise<Finished> =>
  runProcessIn(project, process.execPath, resolve(checkout, 'dist/pitwall.js'), ...args);

/** The command of a built checkout, on a lake whose bronze is the input's. */
const build = (name: Contender['name'], checkout: string, lakeOf: (input: Input) => string): Contender => ({
  name,
  outputOf: lakeOf,

  async reset(input) {
    const lake = lakeOf(input);
    mkdirSync(lake, { recursive: true });
    for (const name of readdirSync(lake))
      if (name !== 'bronze') rmSync(join(lake, name), { recursive: true });
    if (!existsSync(join(lake, 'bronze'))) symlinkSync(join(input.lake, 'bronze'), join(lake, 'bronze'));
  },

  async run(input) {
    const command = ['run', input.name, '--lake', lakeOf(input), '--json'];
    const { seconds, peakBytes, stdout } = await runCommand(checkout, input.folder, ...command);
    const [summary]: RunSummary[] = JSON.parse(stdout);
    const skippedTables = summary?.tables.filter(({ update }) => update === 'skipped').length;
    return { seconds, peakBytes, skippedTables };
  },

  async rowsOf(input, model, dataset) {
    const lake = folderLake(lakeOf(input));
    const [published] = await publishedTables(lake, { ...dataset, models: [model] });
    if (!published) throw new Error(`${name} has not published ${model.name}.`);
    const files = await scan(lake.store, published.table, published.snapshot);
    return selectFiles(lake.store, schemaOf(published).fields, files);
  },
});

export const pitwall = build('pitwall', '.', (input) => input.lake);

/** Another build of Pitwall, such as the last release. It takes part only if one is named. */
export const baseline = build('baseline', BASELINE, (input) => join(input.folder, 'baseline'));

export async function timeCommand(
  { folder, lake }: Pick<Input, 'folder' | 'lake'>,
  args: readonly string[],
): Promise<Timing> {
  const { seconds, peakBytes } = await runCommand('.', folder, ...args, '--lake', lake);
  return { seconds, peakBytes };
}

/** The seconds in which `pitwall query` reads every value of a table. */
export const timeScan = async (input: Input, table: string): Promise<number> =>
  (await timeCommand(input, ['query', `SELECT sum(hash(COLUMNS(*))) FROM ${table}`])).seconds;
