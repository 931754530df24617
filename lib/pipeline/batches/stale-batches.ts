import { compareText } from '../../collections.ts';
import type { Dataset } from '../../define/dataset.ts';
import {
  ancestorsOf,
  batchedModels,
  checksOf,
  type Graph,
  inputsIn,
  isBatched,
  relationsOfBatches,
} from '../../define/graph.ts';
import { qualifiedName } from '../../define/model.ts';
import { digest } from '../../digest.ts';
import { keySpansBatches } from '../../sources/batches.ts';
import { followsFromItsFiles } from '../../sources/source-task.ts';
import type { Ledger } from '../../state/ledger.ts';
import { UNPLACED } from '../../state/ledger.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import type { Pins } from '../../state/pins.ts';
import type { TaskContext } from '../../state/task-context.ts';
import { checkedByClock } from '../routing/clock.ts';
import type { Previous } from '../routing/previous-publication.ts';
import type { BatchInput } from './batch-inputs.ts';
import { batchesDependingOn } from './dependencies.ts';
import { batchesSharingKeys } from './moved-keys.ts';
import type { References } from './references.ts';

/** For each batch, a digest of all that goes into it. */
export function fingerprintsOf(
  dataset: Dataset,
  sourcesVersion: string | undefined,
  { shared, calendar }: References,
  inputs: ReadonlyMap<string, readonly BatchInput[]>,
  files: readonly StagedFile[],
): Ledger['fingerprints'] {
  // Where no search can tell which batches a change touches, as for a new snapshot, it touches them all.
  const sweeping = dataset.sources
    .filter((source) => keySpansBatches(dataset, source) && !followsFromItsFiles(source))
    .flatMap((source) => [source, ...ancestorsOf(dataset, source)])
    .map(({ name }) => files.flatMap(({ source, id, time }) => (source === name ? [id, time] : [])));
  const common = sweeping.length > 0 ? digest(JSON.stringify([shared, sweeping])) : shared;
  const batches = [...new Set([...calendar.keys(), ...inputs.keys()])].filter((batch) => batch !== UNPLACED);
  return Object.fromEntries(
    batches.map((batch) => {
      const own = (inputs.get(batch) ?? []).map(({ file, keys }) => [file.id, keys]);
      return [batch, digest(JSON.stringify([sourcesVersion, common, calendar.get(batch), own]))];
    }),
  );
}

/** Every batch sees all of another dataset's table, so a new snapshot of one that they read reaches them all. */
export function pinsOfBatches(graph: Graph, pins: Pins = {}): string {
  const readers = [...relationsOfBatches(graph), ...batchedModels(graph).flatMap(checksOf)];
  return readers
    .flatMap((reader) => inputsIn(graph, reader).map((input) => pins[qualifiedName(input)]))
    .join();
}

export interface Evidence {
  readonly carried: Ledger;
  readonly fingerprints: Ledger['fingerprints'];
  readonly references: References;
  readonly files: readonly StagedFile[];
  readonly previous?: Previous;
  readonly unfinished: readonly string[];
  readonly recomputeAll: boolean;
}

/** The batches to recompute, those that have lost all their files among them. */
export async function findStale(context: TaskContext, evidence: Evidence): Promise<string[]> {
  const { dataset } = context;
  const { carried, fingerprints, references, files, previous, unfinished, recomputeAll } = evidence;
  const all = Object.keys({ ...carried.fingerprints, ...fingerprints });
  const stale = new Set([
    ...all.filter((batch) => recomputeAll || fingerprints[batch] !== carried.fingerprints[batch]),
    ...batchesDependingOn(carried, references.referenceDigests),
    ...unfinished,
  ]);
  // Old batches are meant to be old, so a check that reads the clock is run again on the latest alone.
  if ((await checkedByClock(dataset)).some((model) => isBatched(dataset, model))) {
    const inOrder = Object.keys(fingerprints).sort((a, b) => Number(a) - Number(b) || compareText(a, b));
    for (const batch of inOrder.slice(-1)) stale.add(batch);
  }
  for (const source of dataset.sources) {
    if (!keySpansBatches(dataset, source) || !followsFromItsFiles(source)) continue;
    if (all.every((batch) => stale.has(batch))) break;
    const own = files.filter((file) => file.source === source.name);
    const sharing = await batchesSharingKeys(context, source, previous?.sources.get(source), own);
    for (const batch of sharing === 'all' ? all : sharing) stale.add(batch);
  }
  stale.delete(UNPLACED);
  return [...stale].sort(compareText);
}
