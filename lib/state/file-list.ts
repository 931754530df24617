import { readDocument, writeDocument } from '../storage/documents.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import type { LedgerFile } from './ledger-file.ts';
import { type PackedFiles, packFiles, unpackFiles } from './packed-files.ts';

/** All of a dataset's bronze files, as the difference from a stored list. A run then writes what it changed. */
export interface FileList {
  /** The key of the stored list. */
  readonly base?: string;
  /** The files that it lacks, or has otherwise. */
  readonly changed: readonly LedgerFile[];
  /** The paths of its files that are no longer there. */
  readonly gone: readonly string[];
}

export const NO_FILES: FileList = { changed: [], gone: [] };

/** A difference is stored as a list of its own once it has this share of the files. */
const MAX_DIFFERENCE = 1 / 4;

/** A stored list never changes and can be large, so the last one is remembered. */
let last: { readonly uri: string; readonly files: readonly LedgerFile[] } | undefined;

async function readList(store: ObjectStore, key: string): Promise<readonly LedgerFile[]> {
  const list = await readDocument<PackedFiles | LedgerFile[]>(store, key);
  return Array.isArray(list) ? list : unpackFiles(list);
}

async function readBase(store: ObjectStore, { base }: FileList): Promise<readonly LedgerFile[]> {
  if (!base) return [];
  const uri = store.uri(base);
  const known = last?.uri === uri ? last : { uri, files: await readList(store, base) };
  last = known;
  return known.files;
}

/** A run asks for the files of one list many times. */
const resolved = new WeakMap<FileList, readonly LedgerFile[]>();

export async function filesIn(store: ObjectStore, list: FileList): Promise<readonly LedgerFile[]> {
  const known = resolved.get(list);
  if (known) return known;
  const outdated = new Set([...list.gone, ...list.changed.map(({ path }) => path)]);
  const files = (await readBase(store, list)).filter(({ path }) => !outdated.has(path)).concat(list.changed);
  resolved.set(list, files);
  return files;
}

/** The list with these files in place of any at their paths, and without those that are gone. */
export function amended(
  list: FileList,
  files: readonly LedgerFile[],
  gone: readonly string[] = [],
): FileList {
  if (files.length + gone.length === 0) return list;
  const paths = new Set(files.map(({ path }) => path));
  const outdated = new Set([...paths, ...gone]);
  return {
    base: list.base,
    changed: list.changed.filter(({ path }) => !outdated.has(path)).concat(files),
    gone: [...new Set([...list.gone, ...gone])].filter((path) => !paths.has(path)),
  };
}

/** The same files, stored under `key` if the difference has grown large. */
export async function compacted(store: ObjectStore, list: FileList, key: string): Promise<FileList> {
  const files = await filesIn(store, list);
  if (list.changed.length + list.gone.length <= MAX_DIFFERENCE * files.length) return list;
  await writeDocument(store, key, packFiles(files));
  last = { uri: store.uri(key), files };
  return { ...NO_FILES, base: key };
}
