import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Input } from '../inputs/input.ts';
import { PYTHON_TOOLS } from '../places.ts';
import { runProcess } from '../process.ts';
import { type Contender, parquetRows } from './contender.ts';

const pathOf = (input: Input, name = ''): string => join(input.folder, 'rival', name);

/** A short script of DuckDB and PyIceberg, for lineitem alone. */
export const rival: Contender = {
  name: 'rival',
  keepsPadding: true,
  rowsOf: async (input, model) => parquetRows(pathOf(input, `${model.name}/*/*.parquet`)),
  outputOf: pathOf,

  async reset(input) {
    rmSync(pathOf(input), { recursive: true, force: true });
    mkdirSync(pathOf(input));
  },

  async run(input) {
    // DuckDB tells the format by the pattern's ending.
    const glob = join(input.bronze, 'lineitem', `*.${input.lineitem?.format}`);
    const job = ['bench/contenders/rival_job.py', glob, pathOf(input)];
    const { seconds, peakBytes } = await runProcess(join(PYTHON_TOOLS, 'python'), ...job);
    return { seconds, peakBytes };
  },
};
