import { createHash, randomUUID } from 'node:crypto';
import { findDocument, writeDocument } from '../storage/documents.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { stateFolder } from './lake.ts';

/** All that has been erased from a dataset. It lies outside the ledger, so that no rollback forgets it. */
export interface Erasures {
  /** How many there have been. A ledger says how many its rows have been through. */
  readonly count: number;
  readonly salt: string;
  /** By column, what `hashOf` gives for each value. */
  readonly values: Readonly<Record<string, readonly string[]>>;
  /** The hashes of erased files' contents. */
  readonly contents: readonly string[];
  /** The paths of the files whose rows are to go, until they have. */
  readonly paths: readonly string[];
  /** Whether old snapshots and other copies may still hold what was erased. */
  readonly isUnfinished: boolean;
}

const erasuresKey = (dataset: string): string => `${stateFolder(dataset)}/erasures.json`;

export const hashOf = ({ salt }: Erasures, text: string): string =>
  createHash('sha256')
    .update(salt + text)
    .digest('hex');

export async function readErasures(store: ObjectStore, dataset: string): Promise<Erasures> {
  const stored = await findDocument<Erasures>(store, erasuresKey(dataset));
  return stored ?? { count: 0, salt: randomUUID(), values: {}, contents: [], paths: [], isUnfinished: false };
}

export const writeErasures = (store: ObjectStore, dataset: string, erasures: Erasures): Promise<void> =>
  writeDocument(store, erasuresKey(dataset), erasures);
