import { groupBy } from '../../collections.ts';
import { datasetNamed } from '../../config/project.ts';
import { UsageError } from '../../errors.ts';
import { shortest } from '../../init/module-text.ts';
import { code } from '../../init/typescript.ts';
import { proposalsFor } from '../../init/update.ts';
import { bronzeFolder } from '../../state/lake.ts';
import type { InputFile } from '../../storage/input-file.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { withDownloads } from '../downloads.ts';
import { byCause } from '../summary.ts';
import { print, showProgress } from '../terminal.ts';
import { type LakeFlags, openWorkspace } from '../workspace.ts';
import { filesAt } from './from-files.ts';

async function inBronze(store: ObjectStore, dataset: string): Promise<InputFile[]> {
  const folder = bronzeFolder(dataset);
  return (await store.list(folder)).map(({ key, size }) => ({
    path: key.slice(folder.length + 1),
    size,
    localPath: () => store.localPath(key),
  }));
}

export async function showUpdate(name: string, paths: readonly string[], flags: LakeFlags): Promise<void> {
  const workspace = await openWorkspace(flags, [name]);
  const dataset = datasetNamed(workspace, name);
  const definition = workspace.config.definitions?.find((each) => each.name === name);
  if (!definition) throw new UsageError(`${name} is built in, so it has no definition of yours to update.`);
  showProgress('Looking at the files');
  const { proposals, untaken } = await withDownloads(async (downloads) => {
    const files =
      paths.length > 0
        ? await filesAt(paths, workspace, flags, downloads)
        : await inBronze(workspace.lake.store, name);
    if (files.length === 0)
      throw new UsageError(`There are no files to compare ${name} with. Give their path.`);
    return proposalsFor(dataset, definition, files);
  });
  const module = workspace.scripts?.get(name)?.at(-1)?.path;
  const sections = Array.from(
    groupBy(proposals, ({ source }) => source),
    ([source, own]) =>
      [
        `In ${module}, add or change these \`columns\` of ${source}:`,
        ...own.map((each) => `  ${each.name}: ${code(shortest(each.column))}, // ${each.reason}`),
      ].join('\n'),
  );
  const strays = byCause(untaken.map((path) => ({ path, cause: 'No source takes such a file.' })));
  print(
    [...sections, ...strays].join('\n\n') ||
      `${name} reads all that the files have. There is nothing to change.`,
  );
}
