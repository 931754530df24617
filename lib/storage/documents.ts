import { PitwallError } from '../errors.ts';
import type { ObjectStore } from './object-store.ts';

/** Reads an object that something else in the lake refers to. */
export async function readRequired(store: ObjectStore, key: string): Promise<Buffer> {
  const content = await store.read(key);
  if (content) return content;
  throw new PitwallError(`${store.uri(key)} is missing. Restore it from a backup.`);
}

/** Reads JSON that Pitwall itself wrote as a `T`. */
export async function readDocument<T>(store: ObjectStore, key: string): Promise<T> {
  return parsed(store, key, await readRequired(store, key));
}

export async function findDocument<T>(store: ObjectStore, key: string): Promise<T | undefined> {
  const content = await store.read(key);
  return content && parsed(store, key, content);
}

function parsed<T>(store: ObjectStore, key: string, content: Buffer): T {
  try {
    return JSON.parse(content.toString());
  } catch {
    throw new PitwallError(`${store.uri(key)} is damaged: it is not whole JSON.`);
  }
}

export function writeDocument<T>(store: ObjectStore, key: string, document: T): Promise<void> {
  return store.write(key, JSON.stringify(document));
}
