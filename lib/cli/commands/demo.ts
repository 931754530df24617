import type { Command } from 'commander';
import { sum } from '../../collections.ts';
import { datasetNamed, everyDataset, limitsOf } from '../../config/project.ts';
import { bindParameters } from '../../define/analysis.ts';
import { type Dataset, SAMPLE_FOLDER } from '../../define/dataset.ts';
import { qualifiedName } from '../../define/model.ts';
import { PitwallError, UsageError } from '../../errors.ts';
import { bronzeFolder } from '../../state/lake.ts';
import { publishedTables } from '../../state/published.ts';
import { counted, seconds } from '../../wording.ts';
import { asTable } from '../formats.ts';
import { print, showProgress } from '../terminal.ts';
import { type LakeFlags, openWorkspace, type Workspace } from '../workspace.ts';
import { writeReport } from './report.ts';

/** The first dataset's answer is its standings, which are shown whole. */
const ROWS_SHOWN = { first: 12, others: 3 };

const sampleFolder = ({ name }: Dataset): string => `${bronzeFolder(name)}/${SAMPLE_FOLDER}`;

export function addDemo(program: Command): void {
  program
    .command('demo')
    .description('run small invented samples, in ./sample-lake unless --lake is given')
    .argument('[dataset]', 'the dataset to try (default: all)')
    .action((dataset, _, command) => demo(dataset, command.optsWithGlobals()));
}

async function demo(name: string | undefined, { lake = 'sample-lake' }: LakeFlags): Promise<void> {
  const workspace = await openWorkspace({ lake });
  const asked = name === undefined ? everyDataset(workspace) : [datasetNamed(workspace, name)];
  const datasets = asked.filter((dataset) => dataset.sample);
  if (datasets.length === 0) {
    throw new UsageError(`${name} has no sample. Give it files with \`pitwall ingest ${name} PATH\`.`);
  }
  await refuseRealLake({ ...workspace, datasets: everyDataset(workspace) }, lake);

  print('Every name and number in these samples is invented, and a few rows are bad on purpose.');
  for (const dataset of datasets) {
    print(`\n${dataset.name}: ${dataset.description}`);
    const outcome = await runSample(workspace, dataset);
    const answer = await firstAnswer(
      workspace,
      dataset,
      dataset === datasets[0] ? ROWS_SHOWN.first : ROWS_SHOWN.others,
    );
    print(`${outcome}\n${answer}`.replace(/^(?=.)/gm, '  '));
  }
  print('');
  await writeReport({ ...workspace, datasets: everyDataset(workspace) }, 'sample-report.html');

  const [table] = datasets.flatMap((dataset) => dataset.models.map(qualifiedName));
  const flag = `--lake ${/^[\w./-]+$/.test(lake) ? lake : JSON.stringify(lake)}`;
  print(`
Try next:
  npx pitwall show ${flag}
  npx pitwall status ${flag}
  npx pitwall query "SELECT * FROM ${table} LIMIT 5" ${flag}
  npx pitwall ingest DATASET FOLDER_OF_YOUR_FILES`);
}

async function refuseRealLake({ lake: { store }, datasets }: Workspace, name: string): Promise<void> {
  for (const dataset of datasets) {
    const stored = await store.list(bronzeFolder(dataset.name));
    if (stored.length > 0 && !stored.some(({ key }) => key.startsWith(`${sampleFolder(dataset)}/`))) {
      throw new UsageError(
        `${name} holds other data, and the samples are invented. Give a new folder with --lake.`,
      );
    }
  }
}

/** Returns a line on how it went. */
async function runSample(workspace: Workspace, dataset: Dataset): Promise<string> {
  for (const [path, content] of (await dataset.sample?.()) ?? []) {
    await workspace.lake.store.write(`${sampleFolder(dataset)}/${path}`, content);
  }
  // Invented rows must not reach a real topic.
  const sinks = dataset.sinks?.filter((sink) => sink.type === 'file');
  const options = { limits: limitsOf(workspace, dataset), onProgress: showProgress };
  const summary = (await workspace.run({ ...dataset, sinks }, options)).at(-1);
  if (summary?.status !== 'succeeded') throw new PitwallError(`${dataset.name} failed. ${summary?.error}`);
  const read = counted(
    sum(summary.sources, (source) => source.read),
    'row',
  );
  const quarantined = sum(summary.sources, (source) => source.quarantined);
  const aside = quarantined > 0 ? ` (${quarantined} in quarantine)` : '';
  return `${read}${aside} became ${counted(summary.tables.length, 'Iceberg table')} in ${seconds(summary.durationMillis)}.`;
}

/** The top of the first analysis that has anything to say of so small a sample. */
async function firstAnswer(workspace: Workspace, dataset: Dataset, limit: number): Promise<string> {
  const tables = await publishedTables(workspace.lake, dataset);
  for (const analysis of dataset.analyses) {
    const { columns, rows } = await workspace.query(tables, bindParameters(analysis, new Map()));
    if (rows.length === 0) continue;
    return `From \`pitwall show ${analysis.name}\`:\n\n${asTable({ columns, rows: rows.slice(0, limit) })}`;
  }
  return '';
}
