export interface StoredObject {
  readonly key: string;
  readonly size: number;
  /** Changes whenever the content does. It may also change when the content does not. */
  readonly version: string;
  /** Milliseconds since 1970. */
  readonly modifiedAt: number;
}

/** An object in an archive, such as Glacier, is listed as ever and cannot be read. */
export class Archived extends Error {}

/** Bytes under keys such as `bronze/openf1/laps.json`. A reader never sees half of a write. */
export interface ObjectStore {
  /** The address by which other engines find a key. */
  uri(key: string): string;
  /** Every object below a folder, at any depth, sorted by key. */
  list(folder: string): Promise<StoredObject[]>;
  /**
   * Whether a quick look, much cheaper than a listing, finds a folder as it was last listed. It sees every
   * object that came or went, but may miss that an old one was overwritten.
   */
  seemsUnchanged?(folder: string): Promise<boolean>;
  read(key: string): Promise<Buffer | undefined>;
  /** Fills a buffer with a listed object's bytes from `start` on. False if it is no longer that version. */
  readRange(object: StoredObject, start: number, into: Buffer): Promise<boolean>;
  write(key: string, content: Buffer | string): Promise<void>;
  /** Writes only if the key is free. Of several racing callers exactly one gets true. */
  create(key: string, content: Buffer | string): Promise<boolean>;
  /**
   * Stores a local file. With `modifiedAt` it is a person's, and a copy is so dated where the store
   * lets a writer choose. Without, it is a scratch file that never changes again.
   */
  upload(path: string, key: string, modifiedAt?: Date): Promise<void>;
  /** Copies an object to a local file, which outlasts whatever happens to the object. False if there is none. */
  download(key: string, path: string): Promise<boolean>;
  /** A local file that holds the object, for DuckDB to read. */
  localPath(key: string): Promise<string>;
  /** Frees the disk of what `localPath` has downloaded, in a store that downloads. Nothing may be reading it. */
  discardDownloads?(): Promise<void>;
  /** Nothing there is no error. */
  remove(key: string): Promise<void>;
  /** Removes what is left below a folder of overwritten and removed objects, in a store that keeps versions. */
  removeOldVersions?(folder: string): Promise<void>;
  /** Removes a folder that holds no object, in a store whose folders outlast their objects. */
  prune?(folder: string): Promise<void>;
}

/** All that DuckDB needs of a store to read a table's files. */
export type FileReader = Pick<ObjectStore, 'uri' | 'localPath'>;
