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

/** The entries whose `awaits` is no longer right, as they should be. */
export function withAwaited(dataset: Dataset, files: readonly LedgerFile[]): LedgerFile[] {
  if (!readsManifests(dataset))
    return files.filter(({ awaits }) => awaits).map(({ awaits: _, ...file }) => file);
  const present = new Set(
    files.flatMap(({ path, rejected, staged }) => (rejected && staged.length === 0 ? [] : path)),
  );
  const missing = new Map<string, string>();
  for (const { path: manifest, lists = [] } of files) {
    for (const path of lists.flatMap((listed) => placesOf(listed, manifest)))
      if (!present.has(path)) missing.set(posix.dirname(path), path);
  }
  const sources = new Set(dataset.sources.filter(comesInFolders).map(({ name }) => name));
  return files.flatMap(({ awaits: before, ...file }) => {
    const isDelivered = file.staged.some(({ source }) => sources.has(source));
    const awaits = isDelivered ? missing.get(posix.dirname(file.path)) : undefined;
    return awaits === before ? [] : { ...file, ...(awaits && { awaits }) };
  });
}

export function deliveryChecks(dataset: Dataset, files: readonly LedgerFile[]): CheckResult[] {
  if (!readsManifests(dataset)) return [];
  const awaited = [...groupBy(files, ({ awaits }) => awaits).keys()].filter((path) => path !== undefined);
  const samples = awaited
    .slice(0, MAX_SAMPLES)
    .map(
      (path) =>
        `${posix.dirname(path)}: its manifest lists ${posix.basename(path)}, which has not been read. The delivery waits for it.`,
    );
  return [
    {
      table: dataset.name,
      name: 'deliveries are whole',
      level: 'warning',
      failedRows: awaited.length,
      samples,
    },
  ];
}
