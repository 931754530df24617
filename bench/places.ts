import { join, resolve } from 'node:path';

// Paths are relative to the project's root, where `npm run bench` starts.

export const REAL_DATA = resolve(process.env.PITWALL_TEST_DATA || '../shared/data');

/** Where inputs, outputs and results are kept. */
export const BENCH_DATA = resolve(process.env.PITWALL_BENCH_DATA || '.bench');

/** A second built checkout of Pitwall to compare with, or ''. */
export const BASELINE = process.env.PITWALL_BENCH_BASELINE ?? '';

/** Where `run.sh` installs the programs of `requirements.txt`. */
export const PYTHON_TOOLS = '.bench/python/bin';

export const RESULTS = join(BENCH_DATA, 'results.json');
export const REPORT = join(BENCH_DATA, 'report.md');
