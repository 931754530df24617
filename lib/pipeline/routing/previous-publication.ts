import { groupBy } from '../../collections.ts';
import type { Dataset } from '../../define/dataset.ts';
import { isReference, sourcesBefore } from '../../define/graph.ts';
import type { Source } from '../../define/source.ts';
import { keySpansBatches } from '../../sources/batches.ts';
import type { FileChanges, SourceTask } from '../../sources/source-task.ts';
import { followsFromItsFiles } from '../../sources/source-task.ts';
import { filesIn } from '../../state/file-list.ts';
import type { Head } from '../../state/head.ts';
import type { Ledger } from '../../state/ledger.ts';
import { readLedger, UNPLACED } from '../../state/ledger.ts';
import type { LedgerFile, StagedFile } from '../../state/ledger-file.ts';
import { inOrderOfPrecedence } from '../../state/ledger-file.ts';
import type { TaskContext } from '../../state/task-context.ts';
import { SOURCES } from './versions.ts';

/** The last publication, if the tables can be brought up to date from it by what has changed since. */
export interface Previous {
  readonly ledger: Ledger;
  /** For each source whose changes can be told from its files. */
  readonly sources: ReadonlyMap<Source, FileChanges>;
}

export async function previousPublication(
  { lake, dataset, run }: TaskContext,
  head: Head,
  versions: Readonly<Record<string, string>>,
  now: readonly StagedFile[],
  erased: readonly StagedFile[],
): Promise<Previous | undefined> {
  const ledger = await readLedger(lake.store, head);
  const isAlike = ledger.versions?.[SOURCES] === versions[SOURCES];
  if (!isAlike || head.unfinished.length > 0 || run.fullRefresh || run.rebuild.length > 0) return undefined;

  const then = await filesIn(lake.store, ledger.files);
  const unmatched = new Map(now.map((file) => [file.id, file]));
  const lost: LedgerFile[] = [];
  /** Sources with a file that is partly new, or has another place among the others. */
  const reordered = new Set<string>();
  for (const file of then) {
    if (file.awaits) continue;
    const staying = file.staged.flatMap(({ id }) => unmatched.get(id) ?? []);
    for (const { id, source, landedAt } of staying) {
      unmatched.delete(id);
      if (staying.length < file.staged.length || landedAt !== file.landedAt) reordered.add(source);
    }
    if (staying.length < file.staged.length) lost.push(file);
  }

  const [come, gone] = [
    groupBy(unmatched.values(), ({ source }) => source),
    groupBy([...inOrderOfPrecedence(lost, dataset.sources), ...erased], ({ source }) => source),
  ];
  const isSame = (source: Source): boolean =>
    ![come, gone, reordered].some((changed) => changed.has(source.name)) &&
    sourcesBefore(dataset, source).every(isSame);
  const sources = dataset.sources
    .filter((source) => (followsFromItsFiles(source) ? !reordered.has(source.name) : isSame(source)))
    .map(
      (source) =>
        [
          source,
          { come: come.get(source.name)?.map(({ id }) => id) ?? [], gone: gone.get(source.name) ?? [] },
        ] as const,
    );
  return { ledger, sources: new Map(sources) };
}

/** What a task must know of it. */
export function previousFor(
  dataset: Dataset,
  { ledger, sources }: Previous,
  batches: readonly string[],
): SourceTask['previous'] {
  const hasRows = (file: StagedFile): boolean =>
    batches.includes(UNPLACED)
      ? file.links.length > 0
      : file.batches.some((batch) => batches.includes(batch));
  const changes = Array.from(sources, ([source, { come, gone }]) => {
    const isWhole = isReference(dataset, source) || keySpansBatches(dataset, source);
    return [source.name, { come, gone: isWhole ? gone : gone.filter(hasRows) }];
  });
  return {
    tallies: ledger.tallies.filter(({ batch }) => batches.includes(batch)),
    sources: Object.fromEntries(changes),
  };
}
