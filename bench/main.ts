import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import picomatch from 'picomatch';
import { agreementOf } from './agreement.ts';
import { ducklake } from './contenders/ducklake.ts';
import { floor } from './contenders/floor.ts';
import { baseline, pitwall } from './contenders/pitwall.ts';
import { rival } from './contenders/rival.ts';
import { spark } from './contenders/spark.ts';
import { BASELINE, REPORT } from './places.ts';
import { reportOf } from './report.ts';
import { readResults, saveOutcome } from './results.ts';
import { WORKLOAD_NAMES, WORKLOADS, type WorkloadName } from './workloads.ts';

const CONTENDERS = [pitwall, ...(BASELINE ? [baseline] : []), rival, ducklake, spark, floor];

interface Flags {
  readonly workloads: readonly WorkloadName[];
  readonly contenders: readonly string[];
  readonly repeats: number;
  readonly generateOnly?: boolean;
  readonly reportOnly?: boolean;
}

/** A flag that takes names, or patterns of them. */
function someOf(flag: string, names: readonly string[]): Option {
  function add(pattern: string, earlier: readonly string[]): string[] {
    const matching = names.filter((name) => picomatch.isMatch(name, pattern));
    if (matching.length === 0) throw new InvalidArgumentError(`Choose from ${names.join(', ')}.`);
    return [...new Set([...(earlier === names ? [] : earlier), ...matching])];
  }
  return new Option(`--${flag} <patterns...>`, names.join(', ')).argParser(add).default(names, 'all');
}

function repeatsOf(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number, from 1 up.');
  return Number(text);
}

const program = new Command('npm run bench --')
  .description('Times Pitwall and its rivals. Earlier results of what is not run again are kept.')
  .addOption(someOf('workloads', WORKLOAD_NAMES))
  .addOption(
    someOf(
      'contenders',
      CONTENDERS.map(({ name }) => name),
    ),
  )
  .option('--repeats <count>', 'how often to time each contender', repeatsOf, 3)
  .option('--generate-only', "write the workloads' inputs, and time nothing")
  .option('--report-only', 'run nothing, and report the results that are kept')
  .addHelpText(
    'after',
    '\nPITWALL_BENCH_BASELINE names another built checkout, which then takes part as "baseline".',
  )
  .parse();
const flags = program.opts<Flags>();

if (BASELINE && !existsSync(join(BASELINE, 'dist/pitwall.js'))) {
  program.error(
    `PITWALL_BENCH_BASELINE is ${BASELINE}, which has no dist/pitwall.js. Run \`npm run build\` there.`,
  );
}

const contenders = CONTENDERS.filter(({ name }) => flags.contenders.includes(name));
for (const name of flags.reportOnly ? [] : flags.workloads) {
  const { title, input, measure } = WORKLOADS[name];
  console.error(title);
  if (flags.generateOnly) await input.generate();
  else saveOutcome(name, await measure({ contenders, repeats: flags.repeats }));
}
if (flags.generateOnly) process.exit();

const results = readResults();
const report = reportOf(results);
writeFileSync(REPORT, `${report}\n`);
console.log(report);

for (const name of flags.workloads) {
  for (const fault of agreementOf(results[name] ?? {}).faults) {
    console.error(`The rows of ${name} do not agree: ${fault}.`);
    process.exitCode = 1;
  }
}
