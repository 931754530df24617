import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Input } from '../inputs/input.ts';
import { PYTHON_TOOLS } from '../places.ts';
import { type Finished, runProcess } from '../process.ts';
import { type Contender, parquetRows } from './contender.ts';

const outputOf = (input: Input): string => join(input.folder, 'ducklake');

const runJob = (input: Input, ...args: string[]): Promise<Finished> =>
  runProcess(join(PYTHON_TOOLS, 'python'), 'bench/contenders/ducklake_job.py', outputOf(input), ...args);

/** A script that is incremental by hand, for the daily job alone. */
export const ducklake: Contender = {
  name: 'ducklake',
  keepsPadding: true,
  outputOf,

  async reset(input) {
    rmSync(outputOf(input), { recursive: true, force: true });
    mkdirSync(outputOf(input));
  },

  async run(input) {
    const models = join(input.folder, 'models/gold');
    const { seconds, peakBytes } = await runJob(input, 'update', input.bronze, models);
    return { seconds, peakBytes };
  },

  async rowsOf(input, model) {
    const file = join(outputOf(input), `${model.name}.parquet`);
    await runJob(input, 'export', model.name, file);
    return parquetRows(file);
  },
};
