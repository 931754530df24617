import { compareText } from '../collections.ts';
import { UsageError } from '../errors.ts';
import type { InputFile } from '../storage/input-file.ts';
import { globsFor } from './globs.ts';
import { bySource, type Found } from './grouping.ts';
import { type InferredSource, inferSource } from './infer-source.ts';
import { dataAmong, familyOf, sampleOf } from './inputs.ts';
import { survey, type Unreadable } from './survey.ts';

export interface InferredDataset {
  readonly sources: readonly InferredSource[];
  readonly unreadable: readonly Unreadable[];
}

/** The sources that some files make. One whose files and folders have no telling name takes the dataset's. */
export async function inferDataset(
  dataset: string,
  inputs: readonly InputFile[],
  onProgress: (activity: string) => void = () => {},
): Promise<InferredDataset> {
  const all = dataAmong(inputs);
  const sample = sampleOf(all);
  const sampled = new Set(sample);
  const unread = new Set(all.filter((file) => !sampled.has(file)).map(({ path }) => familyOf(path)));
  onProgress('Looking at the files');
  const { found, unreadable } = await survey(sample);

  const sources: InferredSource[] = [];
  for (const [name, tables] of [...bySource(found, dataset)].sort(([a], [b]) => compareText(a, b))) {
    onProgress(`Reading ${name}`);
    const own = new Set<Found>(tables);
    const others = found.filter((table) => !own.has(table)).flatMap(({ file, path }) => [file, path]);
    // A zip or a workbook is named whole, unless another source has a part of it.
    const shared = new Set(others);
    const paths = tables.map(({ file, path }) => (shared.has(file) ? path : file));
    const holders = new Set(tables.map(({ file }) => file));
    const files = sample.filter(({ path }) => holders.has(path));
    const isSampled = files.some(({ path }) => unread.has(familyOf(path)));
    const globs = globsFor(name, paths, [...shared]);
    sources.push(await inferSource({ name, globs, tables, files, isSampled }));
  }

  const failures = [...unreadable, ...sources.flatMap((source) => source.unreadable)];
  const usable = sources.filter(
    ({ definition, rows, unreadable }) =>
      Object.keys(definition.columns).length > 0 && (rows > 0 || unreadable.length === 0),
  );
  if (usable.length > 0) return { sources: usable, unreadable: failures };
  const causes = failures.slice(0, 10).map(({ path, cause }) => `\n${path}: ${cause}`);
  throw new UsageError(`No file there holds a table, so nothing was written.${causes.join('')}`);
}
