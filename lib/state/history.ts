import type { ObjectStore } from '../storage/object-store.ts';
import type { Head } from './head.ts';
import { ledgerFolder } from './ledger.ts';

/** One complete change to a dataset's tables, by a run or a rollback. */
export interface Publication {
  /** From 1. */
  readonly number: number;
  readonly runId: string;
  /** Milliseconds since 1970, and no earlier than any of its snapshots. */
  readonly at: number;
  readonly ledger: string;
}

// A ledger's name gives its time, its run and the run before, so one listing gives the history
// and leaves out the ledgers of runs that died before their last step.
const NAME = /\/(?<at>\d+)_(?<runId>[\w-]+)_after_(?<previous>[\w-]*)\.json$/;

const partsOf = (key: string | undefined): Partial<Record<'at' | 'runId' | 'previous', string>> =>
  NAME.exec(key ?? '')?.groups ?? {};

export const lastPublisher = (head: Head): string | undefined => partsOf(head.ledger).runId;

export function nextLedgerKey(dataset: string, head: Head, runId: string, at: number): string {
  const after = Math.max(at, Number(partsOf(head.ledger).at ?? 0) + 1);
  return `${ledgerFolder(dataset)}/${after}_${runId}_after_${lastPublisher(head) ?? ''}.json`;
}

/** The publications that maintenance has not yet expired, newest first. */
export async function publicationsOf(
  store: ObjectStore,
  dataset: string,
  head: Head,
): Promise<Publication[]> {
  const byRun = new Map(
    (await store.list(ledgerFolder(dataset))).map(({ key }) => [partsOf(key).runId, key]),
  );
  const publications: Publication[] = [];
  for (let ledger = head.ledger; ledger; ) {
    const { at, runId = '', previous } = partsOf(ledger);
    publications.push({ number: head.publications - publications.length, runId, at: Number(at), ledger });
    ledger = previous && byRun.get(previous);
  }
  return publications;
}
