import { statSync } from 'node:fs';
import { UsageError } from '../errors.ts';
import { folderCatalog } from '../iceberg/folder-catalog.ts';
import type { Lake } from '../iceberg/table.ts';
import { folderStore } from '../storage/folder-store.ts';

export function folderLake(folder: string): Lake {
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new UsageError(`${folder} is a file. A lake is a folder: give another with --lake.`);
  }
  const store = folderStore(folder);
  return { store, catalog: folderCatalog(store) };
}

export const bronzeFolder = (dataset: string): string => `bronze/${dataset}`;

/** Where the pipeline keeps what it knows of a dataset. */
export const stateFolder = (dataset: string): string => `state/${dataset}`;
