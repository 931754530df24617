import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, resolve, sep } from 'node:path';
import { onDisk } from '../bronze/bytes.ts';
import { isCostManifest } from '../bronze/manifests.ts';
import { UsageError } from '../errors.ts';
import { bronzeFolder } from '../state/lake.ts';
import { chunksIn } from '../storage/chunks.ts';
import type { ObjectStore, StoredObject } from '../storage/object-store.ts';
import { walk } from '../storage/walk.ts';

export interface IngestOptions {
  /** A folder below the dataset's bronze folder to copy into. */
  readonly into?: string;
  /** Whether a file may take the place of one with the same name and other content. */
  readonly replace?: boolean;
}

export interface Ingested {
  readonly copied: number;
  /** Already in bronze with the same content. */
  readonly unchanged: number;
}

/** Copies files and folders into bronze as `cp -r` would. If any of them clashes, copies nothing. */
export async function ingest(
  store: ObjectStore,
  dataset: string,
  paths: readonly string[],
  options: IngestOptions = {},
): Promise<Ingested> {
  const folder = [bronzeFolder(dataset), ...foldersOf(options.into ?? '')].join('/');
  const sources = destinations(store, folder, paths);
  const stored = new Map((await store.list(folder)).map((object) => [object.key, object]));

  const copies: [key: string, path: string][] = [];
  for (const [key, path] of sources) {
    const object = stored.get(key);
    if (!object || !(await haveSameContent(store, object, path))) copies.push([key, path]);
  }
  const clashes = copies
    .filter(([key, path]) => stored.has(key) && !isCostManifest(key, onDisk(path)))
    .map(([key]) => key);
  if (clashes.length > 0 && !options.replace) {
    const others = clashes.length > 1 ? ` (so are ${clashes.length - 1} more)` : '';
    throw new UsageError(
      `${clashes[0]} is already in the lake with other content${others}. Nothing was copied. ` +
        'Use --replace to overwrite, or --into FOLDER to keep both.',
    );
  }

  // Files that come together land at one moment, so their paths decide among them and not the order of copying.
  const landedAt = new Date();
  // Those of another lake's bronze keep their order.
  const isInBronze = (path: string): boolean =>
    `${path}${sep}`.includes(`${sep}${bronzeFolder(dataset).replace('/', sep)}${sep}`);
  const timeOf = (path: string): Date => (isInBronze(path) ? statSync(path).mtime : landedAt);
  await Promise.all(copies.map(([key, path]) => store.upload(path, key, timeOf(path))));
  return { copied: copies.length, unchanged: sources.size - copies.length };
}

async function haveSameContent(store: ObjectStore, object: StoredObject, path: string): Promise<boolean> {
  const local = onDisk(path);
  if (local.size !== object.size) return false;
  let at = 0;
  for await (const chunk of chunksIn(store, object)) {
    if (!chunk.equals(local.read(at, chunk.length))) return false;
    at += chunk.length;
  }
  return true;
}

function foldersOf(into: string): string[] {
  const folders = into.split(/[\\/]/).filter((name) => name !== '' && name !== '.');
  if (folders.includes('..') || /^[\\/]/.test(into)) {
    throw new UsageError(
      `--into "${into}" leads out of bronze. Give a plain folder name, such as 2024-12-08.`,
    );
  }
  return folders;
}

/** The local file for each key. */
function destinations(store: ObjectStore, folder: string, paths: readonly string[]): Map<string, string> {
  const lake = store.uri('') + sep;
  const sources = new Map<string, string>();
  for (const path of paths) {
    if (!existsSync(path)) throw new UsageError(`There is no file or folder ${path}. Check the path.`);
    const root = realpathSync(path);
    const name = /^\.\.?$/.test(basename(path)) ? [] : [basename(resolve(path))];
    // `pitwall ingest DATASET .` must not copy ./lake into itself.
    const files = walk(root).filter((file) => root.startsWith(lake) || !file.path.startsWith(lake));
    if (files.length === 0) throw new UsageError(`${path} has no files to ingest. Check the path.`);
    for (const file of files) {
      const key = [folder, ...name].join('/') + file.route;
      const rival = sources.get(key);
      if (rival && rival !== file.path) {
        throw new UsageError(
          `${rival} and ${file.path} would both be ${key}. Ingest them apart, with --into FOLDER.`,
        );
      }
      sources.set(key, file.path);
    }
  }
  return sources;
}
