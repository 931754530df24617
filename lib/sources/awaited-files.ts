import { posix } from 'node:path';
import { isNamedAsManifest, placesOf } from '../bronze/manifests.ts';
import { groupBy } from '../collections.ts';
import type { Dataset } from '../define/dataset.ts';
import { comesInFolders } from '../define/source.ts';
import { MAX_SAMPLES } from '../engines/samples.ts';
import type { CheckResult } from '../state/check-result.ts';
import type { LedgerFile } from '../state/ledger-file.ts';

// A delivery that has a manifest counts only when all its files are there. Until then the one before it stands.

export const readsManifests = ({ sources }: Dataset): boolean => sources.some(comesInFolders);

export const mayBeManifest = (dataset: Dataset, path: string): boolean =>
  readsManifests(dataset) && isNamedAsManifest(path);

const isDelivered = ({ sources }: Dataset, { staged }: LedgerFile): boolean =>
  staged.some(({ source }) => sources.some((each) => each.name === source && comesInFolders(each)));

const listedPaths = (files: readonly LedgerFile[]): string[] =>
  files.flatMap(({ path, lists = [] }) => lists.flatMap((listed) => placesOf(listed, path)));

/** The entries whose `awaits` is no longer right, as they should be. */
export function withAwaited(dataset: Dataset, files: readonly LedgerFile[]): LedgerFile[] {
  if (!readsManifests(dataset))
    return files.filter(({ awaits }) => awaits).map(({ awaits: _, ...file }) => file);
  const present = new Set(
    files.flatMap(({ path, rejected, staged }) => (rejected && staged.length === 0 ? [] : path)),
  );
  const missing = new Map<string, string>();
  for (const path of listedPaths(files)) if (!present.has(path)) missing.set(posix.dirname(path), path);
  return files.flatMap(({ awaits: before, ...file }) => {
    const awaits = isDelivered(dataset, file) ? missing.get(posix.dirname(file.path)) : undefined;
    return awaits === before ? [] : { ...file, ...(awaits && { awaits }) };
  });
}

/** AWS writes a manifest last. A folder without one that landed after a source's folders with one may be unfinished. */
function unlistedFolders(dataset: Dataset, files: readonly LedgerFile[]): string[] {
  const listed = new Set(listedPaths(files).map(posix.dirname));
  const bySource = groupBy(
    files.filter((file) => isDelivered(dataset, file)),
    ({ staged }) => staged[0]?.source,
  );
  return [...bySource.values()].flatMap((own) => {
    const inOrder = own.toSorted((a, b) => a.landedAt - b.landedAt);
    const last = inOrder.findLast(({ path }) => listed.has(posix.dirname(path)));
    const later = last ? inOrder.filter(({ landedAt }) => landedAt > last.landedAt) : [];
    return [...new Set(later.map(({ path }) => posix.dirname(path)))];
  });
}

export function deliveryChecks(dataset: Dataset, files: readonly LedgerFile[]): CheckResult[] {
  if (!readsManifests(dataset)) return [];
  const awaited = [...groupBy(files, ({ awaits }) => awaits).keys()].filter((path) => path !== undefined);
  const doubts = [
    ...awaited.map(
      (path) =>
        `${posix.dirname(path)}: its manifest lists ${posix.basename(path)}, which has not been read. The delivery waits for it.`,
    ),
    ...unlistedFolders(dataset, files).map(
      (folder) =>
        `${folder}: it has no manifest, as earlier deliveries had. It counts, though more files may follow.`,
    ),
  ];
  return [
    {
      table: dataset.name,
      name: 'deliveries are whole',
      level: 'warning',
      failedRows: doubts.length,
      samples: doubts.slice(0, MAX_SAMPLES),
    },
  ];
}
