import type { Bytes } from './bytes.ts';
import { MIB } from './limits.ts';

// An export may come with a manifest, which lists its files by their keys in S3.

export const isNamedAsManifest = (path: string): boolean => /manifest(-files)?(\.json|\.csv)?$/i.test(path);

const MAX_BYTES = 64 * MIB;

/** Where Cost and Usage Reports, DynamoDB, Redshift and S3 Inventory list them. */
const LISTS =
  /"(?:reportKeys|dataFiles)"\s*:\s*(\[[^\]]*\])|"(?:dataFileS3Key|url|key)"\s*:\s*("(?:[^"\\]|\\.)*")/g;
const IS_MANIFEST =
  /"(?:reportKeys|dataFiles|dataFileS3Key|fileSchema|fileLocations)"\s*:|^\s*\{\s*"entries"\s*:/;

/** The files that a manifest lists. Undefined if the file is none. */
export function listedIn(bytes: Bytes): string[] | undefined {
  const text = bytes.size <= MAX_BYTES ? bytes.read(0, bytes.size).toString() : '';
  // Athena's has a URL on each line.
  const lines = text.trim().split(/\r?\n/);
  if (lines.every((line) => /^s3:\/\/[^,]+$/.test(line))) return lines;
  if (!IS_MANIFEST.test(text)) return undefined;
  try {
    return Array.from(text.matchAll(LISTS), ([, many, one]) => JSON.parse(many ?? one ?? ''))
      .flat()
      .map(String);
  } catch {
    return undefined;
  }
}

/** AWS writes a cost report's manifest anew with each delivery. Other files of such a name may be data. */
export const isCostManifest = (path: string, bytes: Bytes): boolean =>
  path.endsWith('Manifest.json') && Boolean(listedIn(bytes)?.length);

/**
 * Where in bronze a listed file may be. Bronze need not mirror the bucket, so the key is tried below each folder above
 * the manifest whose name is in it. If there is none, the file is looked for beside the manifest.
 */
export function placesOf(listed: string, manifest: string): string[] {
  const [names, above] = [listed.split('/'), manifest.split('/').slice(0, -1)];
  const places = above.flatMap((folder, depth) => {
    const at = names.lastIndexOf(folder, -2);
    return at < 0 ? [] : [...above.slice(0, depth), ...names.slice(at)].join('/');
  });
  return places.length > 0 ? places : [[...above, names.at(-1)].join('/')];
}
