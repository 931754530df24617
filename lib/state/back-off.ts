import { digest } from '../digest.ts';
import { findDocument, writeDocument } from '../storage/documents.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { readHead } from './head.ts';
import { bronzeFolder, stateFolder } from './lake.ts';
import type { RunContext } from './run.ts';

/** The pause after each failure in a row. The first few may be an outage, and even a long one ends. */
const PAUSE_HOURS = [0, 0.25, 1, 4, 16, 64, 168];

/** Runs that failed one after another on the same inputs. */
export interface Failures {
  readonly inputs: string;
  readonly count: number;
  readonly lastRunId: string;
  /** Until then only a person starts another on those inputs. In milliseconds since 1970. */
  readonly retryAt: number;
}

const failuresKey = (dataset: string): string => `${stateFolder(dataset)}/failures.json`;

/** A digest of all that could make a run end otherwise. `code` stands for the definition and the release. */
export async function inputsOf({ lake: { store }, dataset }: RunContext, code: string): Promise<string> {
  const { publications } = await readHead(store, dataset.name);
  const files = (await store.list(bronzeFolder(dataset.name))).map(({ key, version }) => [key, version]);
  return digest(JSON.stringify([code, publications, files]));
}

/** The failures on account of which automatic runs are paused now, if they are. */
export async function pauseOf(store: ObjectStore, dataset: string): Promise<Failures | undefined> {
  const failures = await findDocument<Failures>(store, failuresKey(dataset));
  return failures && failures.retryAt > Date.now() ? failures : undefined;
}

export async function noteFailure(
  { lake: { store }, dataset, run }: RunContext,
  inputs: string,
): Promise<void> {
  const key = failuresKey(dataset.name);
  const earlier = await findDocument<Failures>(store, key);
  if (earlier?.lastRunId === run.id) return;
  const count = earlier?.inputs === inputs ? earlier.count + 1 : 1;
  const hours = Math.max(...PAUSE_HOURS.slice(0, count));
  await writeDocument<Failures>(store, key, {
    inputs,
    count,
    lastRunId: run.id,
    retryAt: Date.now() + hours * 3_600_000,
  });
}

export function forgetFailures({ lake, dataset }: RunContext): Promise<void> {
  return lake.store.remove(failuresKey(dataset.name));
}
