import { PitwallError } from '../errors.ts';
import { findDocument } from '../storage/documents.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { stateFolder } from './lake.ts';

/** The version of the lake's own state. Raise it only with a migration. */
const FORMAT = 4;

export interface Lease {
  readonly runId: string;
  readonly expiresAt: number;
  /** Known for a run that lives in one process, whose lease then ends with it. */
  readonly process?: { readonly host: string; readonly pid: number };
  /** A copy of a lake is not held by whoever held the original. */
  readonly lake: string;
}

/**
 * The one mutable record of a dataset. The lease and the pointer to the ledger change together by
 * compare-and-swap, so a writer that lost its lease cannot move the ledger.
 */
export interface Head {
  readonly format: number;
  readonly revision: number;
  /** How many publications are complete. Snapshots of a later one are hidden from queries. */
  readonly publications: number;
  /** The key of the ledger of the last complete publication. */
  readonly ledger?: string;
  /** Batches that a run began to publish and did not finish. */
  readonly unfinished: readonly string[];
  /** Where the lake was when its tables' paths were last checked. */
  readonly location?: string;
  readonly lease?: Lease;
}

const headFolder = (dataset: string): string => `${stateFolder(dataset)}/head`;
const headKey = (dataset: string, revision: number): string =>
  `${headFolder(dataset)}/${String(revision).padStart(12, '0')}.json`;

async function revisions(store: ObjectStore, dataset: string): Promise<string[]> {
  const objects = await store.list(headFolder(dataset));
  return objects.map(({ key }) => key).filter((key) => /\/\d{12}\.json$/.test(key));
}

/** Older revisions are kept for a while, so that a listing made during a swap still finds one. */
const KEPT_REVISIONS = 8;

export async function readHead(store: ObjectStore, dataset: string): Promise<Head> {
  const latest = (await revisions(store, dataset)).at(-1);
  if (!latest) return { format: FORMAT, revision: 0, publications: 0, unfinished: [] };
  const head = await findDocument<Head>(store, latest);
  if (!head) return readHead(store, dataset);
  if (head.format > FORMAT) {
    throw new PitwallError(
      `The lake ${store.uri('')} has format ${head.format}, and this Pitwall reads up to ${FORMAT}. Upgrade Pitwall.`,
    );
  }
  return head;
}

/** Writes the revision after `base`. False if someone else has written since `base` was read. */
export async function swapHead(
  store: ObjectStore,
  dataset: string,
  base: Head,
  change: Partial<Head>,
): Promise<boolean> {
  const next: Head = { ...base, ...change, format: FORMAT, revision: base.revision + 1 };
  const key = headKey(dataset, next.revision);
  if (!(await store.create(key, JSON.stringify(next)))) return false;
  const all = await revisions(store, dataset);
  await Promise.all(all.slice(0, -KEPT_REVISIONS).map((old) => store.remove(old)));
  // A key may also have been free because it was so old that it had been removed.
  return all.at(-1) === key;
}
