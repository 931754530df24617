import { groupBy } from '../../collections.ts';
import type { Dataset } from '../../define/dataset.ts';
import { isReference } from '../../define/graph.ts';
import type { Source } from '../../define/source.ts';
import { filesIn } from '../../state/file-list.ts';
import type { Head } from '../../state/head.ts';
import type { Ledger } from '../../state/ledger.ts';
import { readLedger, UNPLACED } from '../../state/ledger.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import { inOrderOfPrecedence } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { keySpansBatches } from '../rows/batches.ts';
import type { Before, SourceBefore } from '../transform-task.ts';

/** Whether a row's status depends on the source's own files alone, and changes only with rows of its key. */
export const followsFromItsFiles = (source: Source): boolean =>
  !(source.link || source.lookups?.length || source.snapshot);

/** The last publication, if the tables can be brought up to date from it by what has changed since. */
export interface Baseline {
  readonly ledger: Ledger;
  /** Each source's files then, in order of precedence. */
  readonly files: ReadonlyMap<Source, readonly StagedFile[]>;
}

export async function baselineOf(
  { lake, dataset }: RunContext,
  head: Head,
  next: Ledger,
  now: readonly StagedFile[],
): Promise<Baseline | undefined> {
  const ledger = await readLedger(lake.store, head);
  const isAlike = ledger.modelVersion === next.modelVersion && ledger.stagingVersion === next.stagingVersion;
  if (!isAlike || head.unfinished.length > 0) return undefined;
  const sources = dataset.sources.filter(followsFromItsFiles);
  const names = new Set(sources.map(({ name }) => name));
  const ofSources = ({ source }: { source: string }): boolean => names.has(source);
  const held = sources.length > 0 ? await filesIn(lake.store, ledger.files) : [];
  const then = inOrderOfPrecedence(held.filter(({ staged }) => staged.some(ofSources))).filter(ofSources);
  const present = new Map(now.filter(ofSources).map((file) => [file.id, file]));
  // After a merge of parts, reading files of then and of now together would find some rows in two parts.
  const hasMoved = ({ id, time, part }: StagedFile): boolean =>
    present.has(id) && (time !== present.get(id)?.time || part !== present.get(id)?.part);
  const bySource = groupBy(then, (file) => file.source);
  const files = sources.flatMap((source) => {
    const own = bySource.get(source.name) ?? [];
    return own.some(hasMoved) ? [] : [[source, own.map((file) => present.get(file.id) ?? file)] as const];
  });
  return { ledger, files: new Map(files) };
}

/** What a task must know of the baseline. */
export function beforeTask(
  dataset: Dataset,
  { ledger, files }: Baseline,
  batches: readonly string[],
): Before {
  const isLast = batches.includes(UNPLACED);
  const sources = [...files].flatMap(([source, all]): [string, SourceBefore][] => {
    const isWhole = isReference(dataset, source) || keySpansBatches(dataset, source);
    if (isLast ? !isWhole : isReference(dataset, source)) return [];
    const superseded = ledger.tallies.filter(
      (tally) =>
        tally.source === source.name &&
        tally.fate === 'superseded' &&
        (isWhole || batches.includes(tally.batch)),
    );
    const tallies = ledger.tallies.filter(
      (tally) => tally.source === source.name && batches.includes(tally.batch),
    );
    const own = isWhole ? all : all.filter((file) => file.batches.some((batch) => batches.includes(batch)));
    const winners = superseded.every(({ by }) => by) ? superseded.flatMap(({ by = [] }) => by) : undefined;
    return [[source.name, { files: own, winners, tallies }]];
  });
  const dataFiles = batches.flatMap((batch) => {
    const isNew = !isLast && !(batch in ledger.fingerprints);
    const digests = isNew ? {} : ledger.dataFiles?.[batch];
    return digests ? [[batch, digests] as const] : [];
  });
  return { sources: Object.fromEntries(sources), dataFiles: Object.fromEntries(dataFiles) };
}

/** The files that only one of two lists has. */
export function changedFiles(then: readonly StagedFile[], now: readonly StagedFile[]): StagedFile[] {
  const without = (files: readonly StagedFile[], others: readonly StagedFile[]): StagedFile[] => {
    const ids = new Set(others.map(({ id }) => id));
    return files.filter(({ id }) => !ids.has(id));
  };
  return [...without(then, now), ...without(now, then)];
}
