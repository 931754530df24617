import { writeFileSync } from 'node:fs';
import { Command, InvalidArgumentError, Option } from 'commander';
import { agreementOf } from './agreement.ts';
import { floor } from './contenders/floor.ts';
import { pitwall } from './contenders/pitwall.ts';
import { rival } from './contenders/rival.ts';
import { spark } from './contenders/spark.ts';
import { REPORT } from './places.ts';
import { reportOf } from './report.ts';
import { readResults, saveOutcome } from './results.ts';
import { WORKLOAD_NAMES, WORKLOADS, type WorkloadName } from './workloads.ts';

const CONTENDERS = [pitwall, rival, spark, floor];

interface Flags {
  readonly workloads: readonly WorkloadName[];
  readonly contenders: readonly string[];
  readonly repeats: number;
  readonly reportOnly?: boolean;
}

const someOf = (flag: string, names: readonly string[]): Option =>
  new Option(`--${flag} <names...>`).choices(names).default(names, 'all');

function repeatsOf(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Give a whole number, from 1 up.');
  return Number(text);
}

const flags = new Command('npm run bench --')
  .description('Times Pitwall and its rivals. Earlier results of what is not run again are kept.')
  .addOption(someOf('workloads', WORKLOAD_NAMES))
  .addOption(
    someOf(
      'contenders',
      CONTENDERS.map(({ name }) => name),
    ),
  )
  .option('--repeats <count>', 'how often to time each contender', repeatsOf, 3)
  .option('--report-only', 'run nothing, and report the results that are kept')
  .parse()
  .opts<Flags>();

for (const name of flags.reportOnly ? [] : flags.workloads) {
  console.error(WORKLOADS[name].title);
  const outcome = await WORKLOADS[name].measure({
    contenders: CONTENDERS.filter((contender) => flags.contenders.includes(contender.name)),
    repeats: flags.repeats,
    async time(contender, input) {
      const timing = await contender.run(input);
      console.error(`  ${contender.name}: ${timing.seconds.toFixed(2)} s`);
      return timing;
    },
  });
  saveOutcome(name, outcome);
}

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
