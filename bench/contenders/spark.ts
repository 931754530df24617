import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sum } from '../../lib/collections.ts';
import { walk } from '../../lib/storage/walk.ts';
import type { Input } from '../inputs/input.ts';
import { PYTHON_TOOLS } from '../places.ts';
import { runProcess } from '../process.ts';
import { stepsOf } from '../steps.ts';
import { type Contender, parquetRows } from './contender.ts';

const SQLGLOT_PYTHON = join(PYTHON_TOOLS, 'python');
const SPARK_PYTHON = '.interop/python/bin/python';
const ICEBERG_JARS = '.interop/iceberg-spark';

/** Below this much input, Spark is tuned for a short job. */
const SMALL_BYTES = 50_000_000;

const pathOf = (input: Input, name = ''): string => join(input.folder, 'spark', name);

/** PySpark with the Iceberg runtime. Its SQL is translated from the models before the clock starts. */
export const spark: Contender = {
  name: 'spark',
  // Each table has had one commit, so every file in its folder is live.
  rowsOf: async (input, model) =>
    parquetRows(pathOf(input, `warehouse/tables/${model.name}/data/**/*.parquet`)),
  outputOf: pathOf,

  async reset(input) {
    rmSync(pathOf(input), { recursive: true, force: true });
    mkdirSync(pathOf(input));
    writeFileSync(pathOf(input, 'steps.json'), JSON.stringify(await stepsOf(input)));
    await runProcess(SQLGLOT_PYTHON, 'bench/contenders/spark_translate.py', pathOf(input, 'steps.json'));
  },

  async run(input) {
    const size = sum(walk(input.bronze), ({ size }) => size) < SMALL_BYTES ? 'small' : 'large';
    const job = ['bench/contenders/spark_job.py', pathOf(input), ICEBERG_JARS, size];
    const { seconds, peakBytes, stdout } = await runProcess(SPARK_PYTHON, ...job);
    return { seconds, peakBytes, secondsOnceStarted: Number(stdout) };
  },
};
