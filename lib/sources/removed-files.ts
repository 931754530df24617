import { groupBy } from '../collections.ts';
import type { Dataset } from '../define/dataset.ts';
import { comesInFolders, keepsRows } from '../define/source.ts';
import { inOrderOfPrecedence, type LedgerFile, type StagedRows } from '../state/ledger-file.ts';

/** What stays in the ledger of a file that is no longer in bronze: the same entry if nothing about it changes. */
export function remainsOf({ sources }: Dataset, file: LedgerFile): LedgerFile | undefined {
  // Kept rows are the only copy, so they also stay while their source has another name, or none.
  const isKept = ({ source, first }: StagedRows): boolean => {
    const own = sources.find(({ name }) => name === (source || first?.source));
    return own ? keepsRows(own) : file.expired === true;
  };
  const staged = file.staged.filter(isKept);
  const lists = sources.some((source) => keepsRows(source) && comesInFolders(source))
    ? file.lists
    : undefined;
  if (staged.length === 0 && !lists) return undefined;
  if (file.expired && staged.length === file.staged.length) return file;
  const { path, hash, landedAt, awaits } = file;
  return {
    path,
    version: '',
    hash,
    landedAt,
    staged,
    expired: true,
    ...(lists && { lists }),
    ...(awaits && { awaits }),
  };
}

/** The sources that have lost just their oldest files, as they do to a lifecycle rule. */
export function seemingToExpire(
  { sources }: Dataset,
  files: readonly LedgerFile[],
  removed: readonly LedgerFile[],
): string[] {
  if (removed.length === 0) return [];
  const gone = new Set(removed.map(({ path }) => path));
  const bySource = groupBy(inOrderOfPrecedence(files, sources), ({ source }) => source);
  return sources.flatMap((source) => {
    const own = bySource.get(source.name) ?? [];
    const count = own.filter(({ origin }) => gone.has(origin)).length;
    const areOldest =
      count > 0 && own.length > 1 && own.slice(0, count).every(({ origin }) => gone.has(origin));
    // A later snapshot has replaced their rows.
    return areOldest && !keepsRows(source) && source.snapshot !== true ? source.name : [];
  });
}
