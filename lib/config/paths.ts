import { dirname, isAbsolute, join } from 'node:path';

/** A path that the file at `from` gives, kept relative so that messages stay short. */
export const beside = (from: string, path: string): string =>
  isAbsolute(path) ? path : join(dirname(from), path);
