import type { CopiedFields } from '../bronze/direct/copy.ts';
import { folderDate } from '../bronze/names.ts';
import { isFullLoad, timeInPath } from '../bronze/path-times.ts';
import type { Warning } from '../bronze/warnings.ts';
import { compareText } from '../collections.ts';
import type { Source } from '../define/source.ts';

/** A bronze file's rows of one source, or a stretch of a large file's, in a Parquet part that other files may share. */
export interface StagedRows {
  /** The `_file` of its rows in the part. A part's other rows may belong to files since replaced. */
  readonly id: number;
  /** Its name within the file, for a file that holds others. */
  readonly member?: string;
  readonly source: string;
  readonly part: string;
  readonly rows: number;
  /** Whether it is a later stretch of a large file, whose row numbers it carries on. */
  readonly continues?: true;
  /** The batches that its rows name themselves. */
  readonly batches: readonly string[];
  /** The other rows' distinct values of the link column, which tell their batches. */
  readonly links: readonly (string | null)[];
  /** If the part is a plain copy of a Parquet file in bronze: how it is read. */
  readonly copy?: { readonly fields: CopiedFields; readonly batchColumn?: string };
  /** For rows that were carried over a change of staging. Their `source` is empty while none takes them. */
  readonly first?: FirstStaging;
}

/** Rows as they were staged from their bronze file. */
export interface FirstStaging extends Pick<StagedRows, 'source' | 'part' | 'rows' | 'copy'> {
  /** Whether a column that a derived one replaced has lost its own value. */
  readonly lacksOriginals?: boolean;
}

export interface LedgerFile {
  /** Below the dataset's bronze folder. */
  readonly path: string;
  readonly version: string;
  readonly hash: string;
  /** When this content landed. It stays when the file is merely touched, or the lake copied. */
  readonly landedAt: number;
  /** Of the last content that could be read. */
  readonly staged: readonly StagedRows[];
  /** Why the present content cannot be. */
  readonly rejected?: string;
  /** What is doubtful about the rows that were read, or why none were. */
  readonly warnings?: readonly Warning[];
  /** Whether it was opened and then left unread on purpose, as an empty part of an export is. */
  readonly passedOver?: boolean;
  /** Whether it has left bronze, and its source keeps its rows. */
  readonly expired?: true;
  /** For a manifest: the files that it lists, as it spells them. */
  readonly lists?: readonly string[];
  /** A file that its delivery still lacks. Until that is there, its rows do not count. */
  readonly awaits?: string;
  /** After a rollback: the present content, which landed at this time, or the file's removal, does not count. */
  readonly held?: { readonly landedAt?: number; readonly removed?: boolean };
}

export interface StagedFile extends Omit<StagedRows, 'member' | 'first'> {
  /** It ends with its member's name. */
  readonly path: string;
  /** The path of the bronze file that holds it. */
  readonly origin: string;
  /** What `timeOf` gives. */
  readonly time: number;
  readonly landedAt: number;
  /** For rows that were erased from a file: the id of those that stay, among which they had their places. */
  readonly partOf?: number;
}

/** The time that a path gives a file of a source, if it does not go by its landing. */
export function timeOf(source: Source | undefined, origin: string, path: string): number | undefined {
  const named = source?.dateFrom && timeInPath(path.slice(origin.lastIndexOf('/') + 1));
  const isFirst = Boolean(source?.dateFrom ?? source?.deleteWhen) && isFullLoad(path);
  return named ?? folderDate(path) ?? (isFirst ? 0 : undefined);
}

/** From the file whose rows give way to all others, to the one whose rows win. */
export function inOrderOfPrecedence(files: readonly LedgerFile[], sources: readonly Source[]): StagedFile[] {
  const named = new Map(sources.map((source) => [source.name, source]));
  const all: StagedFile[] = [];
  for (const { path: origin, landedAt, staged, awaits } of files) {
    if (awaits) continue;
    for (const { id, member, source, part, rows, continues, batches, links, copy } of staged) {
      const path = member ? `${origin}/${member}` : origin;
      all.push({
        id,
        source,
        part,
        rows,
        continues,
        batches,
        links,
        copy,
        path,
        origin,
        landedAt,
        time: timeOf(named.get(source), origin, path) ?? landedAt,
      });
    }
  }
  return all.sort(byPrecedence);
}

export const byPrecedence = (a: StagedFile, b: StagedFile): number =>
  a.time - b.time || compareText(copiesLast(a.origin), copiesLast(b.origin));

/** A browser names a second download `results (1).json`, which as text would come before the first. */
const copiesLast = (path: string): string =>
  path.includes('(')
    ? path.replace(/ ?\((\d+)\)/g, (copy, number) => `~${number.padStart(4, '0')}${copy}`)
    : path;
