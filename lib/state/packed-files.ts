import type { LedgerFile, StagedRows } from './ledger-file.ts';

/** A list of files by columns, which is read several times faster than a list of objects. */
export interface PackedFiles {
  readonly paths: readonly string[];
  readonly versions: readonly string[];
  readonly hashes: readonly string[];
  readonly landings: readonly number[];
  /** The other fields of the few files that have any, by the file's place. */
  readonly notes: Readonly<Record<number, Partial<LedgerFile>>>;
  /** Staged rows with 0 for their id and count. Most files share theirs with many others. */
  readonly kinds: readonly StagedRows[];
  /** For each file, how many staged rows it has, and then each one's place among the kinds, id and count. */
  readonly staged: readonly number[];
}

export function packFiles(files: readonly LedgerFile[]): PackedFiles {
  const kinds = new Map<string, number>();
  function placeOf(rows: StagedRows): number {
    const kind = JSON.stringify({ ...rows, id: 0, rows: 0 });
    if (!kinds.has(kind)) kinds.set(kind, kinds.size);
    return kinds.get(kind) as number;
  }

  const notes: Record<number, Partial<LedgerFile>> = {};
  const numbers: number[] = [];
  files.forEach(({ path, version, hash, landedAt, staged, ...others }, place) => {
    if (Object.keys(others).length > 0) notes[place] = others;
    numbers.push(staged.length);
    for (const rows of staged) numbers.push(placeOf(rows), rows.id, rows.rows);
  });
  return {
    paths: files.map(({ path }) => path),
    versions: files.map(({ version }) => version),
    hashes: files.map(({ hash }) => hash),
    landings: files.map(({ landedAt }) => landedAt),
    notes,
    kinds: Array.from(kinds.keys(), (kind) => JSON.parse(kind)),
    staged: numbers,
  };
}

export function unpackFiles(packed: PackedFiles): LedgerFile[] {
  const { paths, versions, hashes, landings, notes, kinds, staged: numbers } = packed;
  let read = 0;
  const next = (): number => numbers[read++] as number;
  return paths.map((path, place) => {
    const staged = new Array<StagedRows>(next());
    for (let at = 0; at < staged.length; at++)
      staged[at] = { ...(kinds[next()] as StagedRows), id: next(), rows: next() };
    const [version, hash, landedAt] = [versions[place], hashes[place], landings[place]];
    const file = { path, version, hash, landedAt, staged } as LedgerFile;
    return place in notes ? { ...file, ...notes[place] } : file;
  });
}
