import { hasCode } from '../errors.ts';
import { Archived, type ObjectStore, type StoredObject } from '../storage/object-store.ts';
import { type Bytes, inMemory, onDisk } from './bytes.ts';
import { LIMITS, MIB, refuseIfLarger } from './limits.ts';
import { ArchivedFile, UnreadableFile } from './unreadable.ts';

/** A request to S3 takes as long as parsing a hundred small files, so this many are under way at once. */
const FILES_AHEAD = 32;
const IN_MEMORY_BYTES = 2 * MIB;

/** Each file with its content, in order. One that has been removed since it was listed is left out. */
export async function* readAhead<File extends StoredObject>(
  store: ObjectStore,
  files: readonly File[],
  scratchPath: () => string,
): AsyncGenerator<[File, Bytes | UnreadableFile]> {
  const pending: Promise<Bytes | UnreadableFile | undefined>[] = [];
  for (const [index, file] of files.entries()) {
    for (const next of files.slice(index + pending.length, index + FILES_AHEAD)) {
      const content = contentOf(store, next, scratchPath);
      // A failure is thrown in its turn, below.
      content.catch(() => {});
      pending.push(content);
    }
    const content = await pending.shift();
    if (content) yield [file, content];
  }
}

async function contentOf(
  store: ObjectStore,
  { key, size }: StoredObject,
  scratchPath: () => string,
): Promise<Bytes | UnreadableFile | undefined> {
  try {
    refuseIfLarger(size, LIMITS.fileBytes);
    if (size > IN_MEMORY_BYTES) {
      // A copy, since the readers open it many times and its owner may remove it in between.
      const path = scratchPath();
      return (await store.download(key, path)) ? onDisk(path) : undefined;
    }
    const content = await store.read(key);
    return content && inMemory(content);
  } catch (error) {
    if (error instanceof UnreadableFile) return error;
    if (error instanceof Archived)
      return new ArchivedFile(
        'It is in an archive, such as Glacier. Restore it, and run with --full-refresh.',
      );
    if (hasCode(error, 'EACCES', 'EPERM'))
      return new UnreadableFile('Permission to read it was denied. Make it readable.');
    throw error;
  }
}
