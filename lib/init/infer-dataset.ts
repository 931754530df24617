import { isFullLoad } from '../bronze/path-times.ts';
import { compareText, groupBy } from '../collections.ts';
import { messageOf, UsageError } from '../errors.ts';
import type { InputFile } from '../storage/input-file.ts';
import { globsFor } from './globs.ts';
import { bySource, type Found, usable } from './grouping.ts';
import { type InferredSource, inferSource, type Outline } from './infer-source.ts';
import { dataAmong, familyOf, sampleOf } from './inputs.ts';
import { survey, type Unreadable } from './survey.ts';

export interface InferredDataset {
  readonly sources: readonly InferredSource[];
  readonly unreadable: readonly Unreadable[];
  /** The sheets that hold no table. */
  readonly covers: readonly string[];
}

/** The sources that some files make. One whose files and folders have no telling name takes the dataset's. */
export async function inferDataset(
  dataset: string,
  inputs: readonly InputFile[],
  onProgress: (activity: string) => void = () => {},
  encoding?: string,
): Promise<InferredDataset> {
  const all = dataAmong(inputs);
  const sample = sampleOf(all);
  const sampled = new Set(sample);
  const unread = new Set(all.filter((file) => !sampled.has(file)).map(({ path }) => familyOf(path)));
  onProgress('Looking at the files');
  const { found, unreadable, covers } = await survey(sample, { encoding });

  const sources: InferredSource[] = [];
  const named = bySource(found, dataset);
  for (const [name, tables] of [...named].sort(([a], [b]) => compareText(a, b))) {
    onProgress(`Reading ${name}`);
    const own = new Set<Found>(tables);
    const others = found.filter((table) => !own.has(table)).flatMap(({ file, path }) => [file, path]);
    // A zip or a workbook is named whole, unless another source has a part of it.
    const shared = new Set(others);
    const paths = tables.map(({ file, path }) => (shared.has(file) ? path : file));
    const globs = globsFor(name, paths, [...shared], tables[0]?.producer?.globOf);
    const outline = (some: readonly Found[]): Omit<Outline, 'name'> => {
      const files = filesOf(some, sample);
      return {
        globs,
        tables: some,
        files,
        isSampled: unread.size > 0 && files.some(({ path }) => unread.has(familyOf(path))),
      };
    };
    try {
      sources.push(await inferSource({ name, ...outline(tables) }));
      const children = tables.flatMap(({ children = [], path, file }) =>
        children.map((child) => ({ ...child, path, file })),
      );
      for (const [records, alike] of groupBy(children, ({ dialect }) => String(dialect.records))) {
        const key = usable(records.slice(records.lastIndexOf('.') + 1));
        const free = [key, usable(`${name}_${key}`)].find(
          (each) => !named.has(each) && !sources.some((source) => source.name === each),
        );
        if (free) sources.push(await inferSource({ name: free, parent: name, ...outline(alike) }));
      }
    } catch (error) {
      unreadable.push({ path: paths[0] ?? name, cause: messageOf(error).split('\n', 1).join() });
    }
  }

  const failures = [...unreadable, ...sources.flatMap((source) => source.unreadable)];
  const sound = sources.filter(
    ({ definition, rows, unreadable }) =>
      Object.keys(definition.columns).length > 0 && (rows !== 0 || unreadable.length === 0),
  );
  if (sound.length > 0) return { sources: sound, unreadable: failures, covers };
  const causes = failures.slice(0, 10).map(({ path, cause }) => `\n${path}: ${cause}`);
  throw new UsageError(`No file there holds a table, so nothing was written.${causes.join('')}`);
}

/** The files that hold some tables, a full load before its changes. */
export function filesOf(tables: readonly Found[], among: readonly InputFile[]): InputFile[] {
  const holders = new Set(tables.map(({ file }) => file));
  return among
    .filter(({ path }) => holders.has(path))
    .sort((a, b) => Number(isFullLoad(b.path)) - Number(isFullLoad(a.path)));
}
