import { join } from 'node:path';
import type { Command } from 'commander';
import { readProject } from '../../config/project.ts';
import type { InferredDataset } from '../../init/infer-dataset.ts';
import { GUESSED_KEYS, hasGuessedKey } from '../../init/module-text.ts';
import type { InputFile } from '../../storage/input-file.ts';
import { isS3, withDownloads } from '../downloads.ts';
import { asTable } from '../formats.ts';
import { print, remark, showProgress } from '../terminal.ts';
import { grouped } from '../wording.ts';
import { type LakeFlags, lakeOf } from '../workspace.ts';

export function addInit(program: Command): void {
  program
    .command('init')
    .description('look at files, and write a dataset that reads them')
    .argument('<name>', 'the new dataset, and its folder')
    .argument('<paths...>', 'files, folders of them, or s3://BUCKET/PREFIX')
    .action((name, paths, _, command) => init(name, paths, command.optsWithGlobals()));
}

async function init(name: string, paths: readonly string[], flags: LakeFlags): Promise<void> {
  const [{ inferDataset }, { localFiles }, { refuseUnlessNew, scaffold }] = await Promise.all([
    import('../../init/infer-dataset.ts'),
    import('../../init/inputs.ts'),
    import('../../init/scaffold.ts'),
  ]);
  const project = await readProject();
  refuseUnlessNew(name, project);
  const own = [lakeOf(flags, project), ...project.datasets.map((dataset) => join(dataset.name, 'tests'))];
  const inferred = await withDownloads(async (downloads) => {
    const files: InputFile[][] = [];
    for (const path of paths) {
      files.push(
        isS3(path)
          ? await (await import('../../aws/s3-inputs.ts')).s3Files(path, downloads)
          : localFiles(path, own),
      );
    }
    return inferDataset(name, files.flat(), showProgress);
  });
  scaffold(name, inferred.sources);
  for (const { path, cause } of inferred.unreadable) remark(`Could not read ${path}: ${cause}`);
  print(describe(name, paths, inferred));
}

const forShell = (word: string): string =>
  /^[\w./:=@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

function describe(name: string, paths: readonly string[], { sources }: InferredDataset): string {
  const table = asTable({
    columns: ['source', 'files', 'rows', 'columns', 'key'],
    rows: sources.map(({ name, files, rows, tableKey, definition: { columns } }) => [
      name,
      ...[files, rows, Object.keys(columns).length].map(grouped),
      tableKey?.join(', ') ?? 'none',
    ]),
  });
  const doubts = sources.flatMap(({ name, doubts }) =>
    doubts.map(({ column, text }) => `  ${column ? `${name}.${column}` : `${name}:`} ${text}.`),
  );
  if (hasGuessedKey(sources)) doubts.push(`  tables: ${GUESSED_KEYS}.`);
  return [
    table,
    ...(sources.some(({ tableKey }) => !tableKey)
      ? ['', 'Without a key every row counts. Give a source one if later rows replace earlier ones.']
      : []),
    ...(doubts.length > 0 ? ['', `Check these, each a TODO in ${name}/dataset.ts:`, ...doubts] : []),
    '',
    `Wrote ${name}/dataset.ts, and a model for each source in ${name}/models/silver/.`,
    `Next: pitwall ingest ${name} ${paths.map(forShell).join(' ')}`,
  ].join('\n');
}
