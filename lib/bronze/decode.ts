import { compareText, sum } from '../collections.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { type Unpacker, unpacker } from './archives/unpacker.ts';
import { tooManyMembers, type ZipEntry, zipEntries } from './archives/zip.ts';
import { type Bytes, gather } from './bytes.ts';
import type { Contents } from './contents.ts';
import { readCsv } from './formats/csv.ts';
import { readJson, recordsOf } from './formats/json.ts';
import { readParquet } from './formats/parquet.ts';
import { sheetsOf, WORKBOOK } from './formats/xlsx.ts';
import { LIMITS, refuseIfLarger } from './limits.ts';
import { columnKey } from './names.ts';
import { type FileKind, type FileKinds, isIgnored, namedKind } from './recognise.ts';
import { containerOf, refuseUnlessTable } from './signatures.ts';
import { type Text, textOf } from './text/encoding.ts';
import { orRefusal, UnreadableFile } from './unreadable.ts';

/**
 * Reads text that is not a table, such as prose or a nested API reply, into rows for each source.
 * Undefined leaves the text to the usual readers.
 */
export type Unpack = (text: Buffer) => Readonly<Record<string, readonly object[]>> | undefined;

/** What a dataset knows of its files. */
export interface Decoding extends FileKinds<FileKind> {
  readonly unpack?: Unpack;
  /** Is given each text in place of the readers, while the columns of files are still to be found. */
  readonly inspect?: (text: Text, format: 'csv' | 'json', place: Pick<Table, 'path' | 'member'>) => void;
}

/** One table of a bronze file. */
export interface Table {
  readonly contents: Contents;
  /** The file's path and the member's, by which it is recognised. */
  readonly path: string;
  /** Its name within the file, for a file that holds others. */
  readonly member?: string;
  /** Its source, where that is already known. */
  readonly source?: string;
}

/** Why a file, or one member of it, cannot be read. */
export interface Refusal {
  readonly member?: string;
  readonly cause: string;
}

interface Place {
  readonly path: string;
  readonly member?: string;
  /** The archives round it. */
  readonly depth: number;
}

interface Opening {
  readonly session: Session;
  readonly dataset: Decoding;
  readonly known: ReadonlySet<string>;
  readonly archives: Unpacker;
  readonly take: (table: Table) => void;
  /** Does the work on a file or member, and records its refusal so that the others are still read. */
  readonly attempt: (place: Place, work: () => Promise<void>) => Promise<void>;
}

/**
 * Opens a file by what it holds, whatever its extension says, and hands over its tables one at a
 * time. `take` may refuse a table by throwing.
 */
export type Decode = (bytes: Bytes, path: string, take: (table: Table) => void) => Promise<Refusal[]>;

export function decoder(session: Session, dataset: Decoding): Decode {
  const known = new Set(dataset.sources.flatMap((source) => source.fields.map(columnKey)));
  return async (bytes, path, take) => {
    const refusals: Refusal[] = [];
    let members = 0;
    const attempt: Opening['attempt'] = async ({ member }, work) => {
      if (member !== undefined && ++members > LIMITS.members) throw tooManyMembers();
      const outcome = await orRefusal(work);
      if (outcome instanceof UnreadableFile) refusals.push({ member, cause: outcome.message });
    };
    const opening = {
      session,
      dataset,
      known,
      take,
      attempt,
      archives: unpacker(bytes.size, session.scratchPath),
    };
    const place = { path, depth: 0 };
    await attempt(place, () => open(opening, bytes, place));
    return refusals;
  };
}

const within = ({ path, member, depth }: Place, name: string): Place => ({
  path: `${path}/${name}`,
  member: member === undefined ? name : `${member}/${name}`,
  depth: depth + 1,
});

async function open(opening: Opening, bytes: Bytes, place: Place): Promise<void> {
  const container = containerOf(bytes);
  if (!container) return openText(opening, bytes, place);
  if (container === 'parquet')
    return opening.take({ ...place, contents: await readParquet(opening.session, bytes) });
  if (place.depth >= LIMITS.archiveDepth) {
    throw new UnreadableFile(`It is packed more than ${LIMITS.archiveDepth} archives deep. Unpack it.`);
  }
  if (container === 'gzip')
    return open(opening, await opening.archives.gunzip(bytes), { ...place, depth: place.depth + 1 });
  const entries = zipEntries(bytes);
  const isWorkbook = entries.some(({ name }) => name === WORKBOOK);
  return (isWorkbook ? openWorkbook : openZip)(opening, bytes, entries, place);
}

async function openZip(
  opening: Opening,
  zip: Bytes,
  entries: readonly ZipEntry[],
  place: Place,
): Promise<void> {
  if (entries.some(({ name }) => /^(content\.xml|\[Content_Types\]\.xml)$/.test(name))) {
    throw new UnreadableFile('It is an office document other than xlsx. Save it as xlsx or CSV.');
  }
  const wanted = entries.filter(
    ({ name }) => !isIgnored(`${place.path}/${name.replace(/^(\.*\/)+/, '')}`, opening.dataset),
  );
  opening.archives.expect(sum(wanted, ({ size }) => size));
  for (const entry of wanted.sort((a, b) => compareText(a.name, b.name))) {
    const inner = within(place, entry.name);
    await opening.attempt(inner, async () =>
      open(opening, await opening.archives.extract(zip, entry), inner),
    );
  }
}

/** A sheet that names no known column is a cover or a page of notes, unless no sheet does. */
async function openWorkbook(
  opening: Opening,
  zip: Bytes,
  entries: readonly ZipEntry[],
  place: Place,
): Promise<void> {
  const { session, dataset, known, archives } = opening;
  const sheets = await sheetsOf(async (name) => {
    const entry = entries.find((each) => each.name === name);
    return entry && archives.extract(zip, entry);
  });
  let passedOver = 0;
  for (const sheet of sheets) {
    const inner = within(place, sheet.name);
    if (isIgnored(inner.path, dataset)) continue;
    await opening.attempt(inner, async () => {
      const text = textOf(await gather(archives.limited(await sheet.csv()), session.scratchPath()));
      if (dataset.inspect) return dataset.inspect(text, 'csv', inner);
      const expected = { known, headerless: () => namedKind(inner.path, dataset)?.headerless };
      const contents = /[^\s",]/.test(text.head.toString('latin1'))
        ? readCsv(text, expected, true)
        : undefined;
      const named = contents?.columns.filter((column) => known.has(columnKey(column))) ?? [];
      if (contents && named.length > (sheets.length > 1 ? 1 : -1)) opening.take({ ...inner, contents });
      else passedOver++;
    });
  }
  if (passedOver === sheets.length) {
    throw new UnreadableFile(
      'None of its sheets has a header with the columns of a source. Mend the header.',
    );
  }
}

function openText({ dataset, known, take }: Opening, bytes: Bytes, place: Place): void {
  const text = textOf(bytes);
  const unpacked = dataset.unpack?.(whole(text, bytes.size));
  if (unpacked) {
    for (const [source, rows] of Object.entries(unpacked)) {
      if (rows.length > 0) take({ ...place, source, contents: recordsOf(rows) });
    }
    return;
  }
  const start = text.head.toString('latin1', 0, 4096).trimStart();
  if (start === '' && text.head.every((byte) => byte <= 32)) {
    throw new UnreadableFile('It is empty. Export it again, or take it out of bronze.');
  }
  refuseUnlessTable(start);
  const isJson = /^(\{|\[\s*([[\]{"\d-]|null|$))/.test(start);
  if (dataset.inspect) {
    dataset.inspect(text, isJson ? 'json' : 'csv', place);
    return;
  }
  const contents = isJson
    ? readJson(text, known)
    : readCsv(text, { known, headerless: () => namedKind(place.path, dataset)?.headerless });
  if (contents) take({ ...place, contents });
}

function whole(text: Text, storedBytes: number): Buffer {
  refuseIfLarger(storedBytes, LIMITS.wholeTextBytes);
  return text.isWhole ? text.head : Buffer.concat([...text.chunks()]);
}
