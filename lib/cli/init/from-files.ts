import { join } from 'node:path';
import { dialectFault } from '../../bronze/file-kind.ts';
import { type Project, readProject } from '../../config/project.ts';
import { UsageError } from '../../errors.ts';
import { type InferredDataset, inferDataset } from '../../init/infer-dataset.ts';
import { localFiles } from '../../init/inputs.ts';
import { condensed, filesFor, GUESSED_KEYS, hasGuessedKey } from '../../init/module-text.ts';
import { refuseUnlessNew, scaffold } from '../../init/scaffold.ts';
import type { InputFile } from '../../storage/input-file.ts';
import { grouped } from '../../wording.ts';
import { isS3, withDownloads } from '../downloads.ts';
import { asTable } from '../formats.ts';
import { byCause } from '../summary.ts';
import { print, remark, showProgress } from '../terminal.ts';
import { type LakeFlags, lakeOf } from '../workspace.ts';

export interface InitFlags extends LakeFlags {
  readonly encoding?: string;
}

const MAX_DOUBTS_SHOWN = 15;

/** The files at the paths, but for the project's own. */
export async function filesAt(
  paths: readonly string[],
  project: Project,
  flags: LakeFlags,
  downloads: string,
): Promise<InputFile[]> {
  const own = [lakeOf(flags), ...project.datasets.map((dataset) => join(dataset.name, 'tests'))];
  const files: InputFile[][] = [];
  for (const path of paths)
    files.push(
      isS3(path)
        ? await (await import('../../aws/s3-inputs.ts')).s3Files(path, downloads)
        : localFiles(path, own),
    );
  return files.flat();
}

export async function initFromFiles(name: string, paths: readonly string[], flags: InitFlags): Promise<void> {
  const project = await readProject();
  refuseUnlessNew(name, project);
  const fault = dialectFault({ encoding: flags.encoding });
  if (fault) throw new UsageError(`--${fault}`);
  const inferred = await withDownloads(async (downloads) =>
    inferDataset(name, await filesAt(paths, project, flags, downloads), showProgress, flags.encoding),
  );
  scaffold(name, filesFor(name, inferred));
  for (const line of byCause(inferred.unreadable)) remark(`Could not read ${line}`);
  for (const line of byCause(inferred.covers.map((path) => ({ path, cause: 'It holds no table.' }))))
    remark(`Passed over ${line}`);
  print(describe(name, paths, inferred));
}

const forShell = (word: string): string =>
  /^[\w./:=@+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

function describe(name: string, paths: readonly string[], { sources }: InferredDataset): string {
  const table = asTable({
    columns: ['source', 'files', 'rows', 'columns', 'key'],
    rows: sources.map(({ name, files, rows, tableKey, definition: { columns } }) => [
      name,
      ...[files, rows, Object.keys(columns).length].map((count) =>
        count === undefined ? '' : grouped(count),
      ),
      tableKey?.join(', ') ?? 'none',
    ]),
  });
  const doubts = sources.flatMap(({ name, doubts }) =>
    condensed(doubts).map(({ column, text }) => `  ${column ? `${name}.${column}` : `${name}:`} ${text}.`),
  );
  if (hasGuessedKey(sources)) doubts.push(`  tables: ${GUESSED_KEYS}.`);
  if (doubts.length > MAX_DOUBTS_SHOWN)
    doubts.splice(MAX_DOUBTS_SHOWN, doubts.length, `  And ${doubts.length - MAX_DOUBTS_SHOWN} more.`);
  return [
    table,
    ...(sources.some(({ tableKey, definition }) => !tableKey && !definition.snapshot)
      ? ['', 'Without a key every row counts. Give a source one if later rows replace earlier ones.']
      : []),
    ...(doubts.length > 0 ? ['', `Check these, each a TODO in ${name}/dataset.ts:`, ...doubts] : []),
    '',
    `Wrote ${name}/dataset.ts, and a model for each source in ${name}/models/silver/.`,
    `Next: pitwall ingest ${name} ${paths.map(forShell).join(' ')}`,
  ].join('\n');
}
