import { findDocument, readDocument, writeDocument } from '../storage/documents.ts';
import { stateFolder } from './lake.ts';
import type { Run, RunContext } from './run.ts';

/** A document that one step leaves in the lake for a later one, so that no step's result grows with the data. */
export interface StepOutput<T> {
  write(context: RunContext, document: T, index?: number): Promise<void>;
  read(context: RunContext, index?: number): Promise<T>;
  /** Undefined if the run did not get as far as writing it. */
  find(context: RunContext): Promise<T | undefined>;
  /** Those with an index below `count`. */
  readAll(context: RunContext, count: number): Promise<T[]>;
}

export const workFolder = (dataset: string): string => `${stateFolder(dataset)}/work`;

/** What a run has written in this process, so that its later steps here need not parse it again. */
const written = new WeakMap<Run, Map<string, unknown>>();

export function stepOutput<T>(name: string): StepOutput<T> {
  const key = ({ dataset, run }: RunContext, index: number): string =>
    `${workFolder(dataset.name)}/${run.id}-${name}-${index}.json`;
  const known = (context: RunContext, index: number): T | undefined =>
    written.get(context.run)?.get(key(context, index)) as T | undefined;
  const read = async (context: RunContext, index = 0): Promise<T> =>
    known(context, index) ?? readDocument(context.lake.store, key(context, index));
  return {
    read,
    find: async (context) => known(context, 0) ?? findDocument(context.lake.store, key(context, 0)),
    readAll: (context, count) =>
      Promise.all(Array.from({ length: count }, (_, index) => read(context, index))),
    async write(context, document, index = 0) {
      await writeDocument(context.lake.store, key(context, index), document);
      written.set(context.run, (written.get(context.run) ?? new Map()).set(key(context, index), document));
    },
  };
}
