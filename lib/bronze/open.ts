import { compareText, sum } from '../collections.ts';
import type { Session } from '../engines/duckdb/session.ts';
import type { FieldType } from '../iceberg/schema.ts';
import { type Unpacker, unpacker } from './archives/unpacker.ts';
import { tooManyMembers, type ZipEntry, zipEntries } from './archives/zip.ts';
import { type Bytes, gather } from './bytes.ts';
import { LIMITS } from './limits.ts';
import { containerOf } from './signatures.ts';
import { isTableLog, refuseTableLog, withoutTableFolders } from './table-folders.ts';
import { type Text, textOf } from './text/encoding.ts';
import { orRefusal, UnreadableFile } from './unreadable.ts';
import type { Warning } from './warnings.ts';

const WORKBOOK = 'xl/workbook.xml';

const PASSED_OVER: Warning = {
  check: 'untaken',
  count: 1,
  message:
    "This sheet was passed over, since it has no header with the columns of a source. Mend that, or add its name to the dataset's `ignored`.",
};

/** A bronze file, or a member or a sheet within one. */
export interface Place {
  /** The file's path and the member's. */
  readonly path: string;
  /** Its name within the file, for a file that holds others. */
  readonly member?: string;
  /** Its path and those of the archives round it. A glob may match any of them. */
  readonly paths: readonly string[];
}

/** Why a file, or one member of it, cannot be read. */
export interface Refusal {
  readonly member?: string;
  readonly cause: string;
}

/** Is given what a file holds, and may refuse each by throwing. */
export interface Visitor {
  /** Whether to open a file or a member. One that `mayHoldOthers` is named as a zip or a workbook. */
  wants(place: Place, mayHoldOthers: boolean): boolean;
  /** For Avro the text is JSON, and `type` is that of its rows. */
  text(bytes: Bytes, place: Place, type?: FieldType): void;
  parquet(bytes: Bytes, place: Place): Promise<void>;
  /** A sheet as comma-separated lines. Gives false if it is a cover or a page of notes. */
  sheet(text: Text, place: Place, isOnlySheet: boolean): boolean;
  warn(place: Place, warning: Warning): void;
}

interface Opening {
  readonly session: Session;
  readonly visitor: Visitor;
  readonly archives: Unpacker;
  /** Does the work on a file or member, and records its refusal so that the others are still read. */
  readonly attempt: (place: Place, work: () => Promise<void>) => Promise<void>;
}

const mayHoldOthers = ({ path }: Place): boolean => /\.(zip|xlsx)$/i.test(path);

/** Opens a file by what it holds, whatever its extension says, down through its archives. */
export async function openFile(
  session: Session,
  bytes: Bytes,
  path: string,
  visitor: Visitor,
): Promise<Refusal[]> {
  const refusals: Refusal[] = [];
  let members = 0;
  const attempt: Opening['attempt'] = async ({ member }, work) => {
    if (member !== undefined && ++members > LIMITS.members) throw tooManyMembers();
    const outcome = await orRefusal(work);
    if (outcome instanceof UnreadableFile) refusals.push({ member, cause: outcome.message });
  };
  const opening = { session, visitor, attempt, archives: unpacker(bytes.size, session.scratchPath) };
  const place = { path, paths: [path] };
  await attempt(place, async () => {
    refuseTableLog(path);
    if (visitor.wants(place, mayHoldOthers(place))) await open(opening, bytes, place, 0);
  });
  return refusals;
}

const within = ({ path, paths, member }: Place, name: string): Place => ({
  path: `${path}/${name}`,
  paths: [...paths, `${path}/${name.replace(/^(\.*\/)+/, '')}`],
  member: member === undefined ? name : `${member}/${name}`,
});

/** `depth` counts the archives round the bytes. */
async function open(opening: Opening, bytes: Bytes, place: Place, depth: number): Promise<void> {
  const container = containerOf(bytes);
  if (!container) return opening.visitor.text(bytes, place);
  if (container === 'parquet') return opening.visitor.parquet(bytes, place);
  if (container === 'avro') {
    const { type, json } = (await import('./formats/avro.ts')).openAvro(bytes);
    return opening.visitor.text(
      await gather(opening.archives.limited(json()), opening.session.scratchPath()),
      place,
      type,
    );
  }
  if (depth >= LIMITS.archiveDepth) {
    throw new UnreadableFile(`It is packed more than ${LIMITS.archiveDepth} archives deep. Unpack it.`);
  }
  if (container !== 'zip')
    return open(opening, await opening.archives.decompress(container, bytes), place, depth + 1);
  const entries = await zipEntries(bytes);
  if (entries.some(({ name }) => name === WORKBOOK)) return openWorkbook(opening, bytes, entries, place);
  if (entries.some(({ name }) => /^(content\.xml|\[Content_Types\]\.xml)$/.test(name))) {
    throw new UnreadableFile('It is an office document other than xlsx. Save it as xlsx or CSV.');
  }

  const members = withoutTableFolders(entries, ({ name }) => name)
    .toSorted((a, b) => compareText(a.name, b.name))
    .map((entry) => ({ entry, inner: within(place, entry.name) }))
    .filter(({ inner }) => isTableLog(inner.path) || opening.visitor.wants(inner, mayHoldOthers(inner)));
  opening.archives.expect(sum(members, ({ entry }) => entry.size));
  for (const { entry, inner } of members) {
    await opening.attempt(inner, async () => {
      refuseTableLog(inner.path);
      await open(opening, await opening.archives.extract(bytes, entry), inner, depth + 1);
    });
  }
}

async function openWorkbook(
  { session, visitor, archives, attempt }: Opening,
  zip: Bytes,
  entries: readonly ZipEntry[],
  place: Place,
): Promise<void> {
  // Few runs meet a workbook, and its XML parser takes time to load.
  const { sheetsOf } = await import('./formats/xlsx.ts');
  const sheets = await sheetsOf(async (name) => {
    const entry = entries.find((each) => each.name === name);
    return entry && archives.extract(zip, entry);
  });
  let [covers, passedOver] = [0, 0];
  for (const sheet of sheets) {
    const inner = within(place, sheet.name);
    if (!visitor.wants(inner, false)) continue;
    await attempt(inner, async () => {
      const text = textOf(await gather(archives.limited(await sheet.csv()), session.scratchPath()));
      const isBlank = !/[^\s",]/.test(text.head.toString('latin1'));
      const isTable = !isBlank && visitor.sheet(text, inner, sheets.length === 1);
      if (!isTable) covers++;
      const isPassedOver = !isTable && !isBlank && holdsTable(text);
      if (isPassedOver) passedOver++;
      for (const warning of isTable ? sheet.warnings : isPassedOver ? [PASSED_OVER] : [])
        visitor.warn(inner, warning);
    });
  }
  if (covers === sheets.length) {
    throw new UnreadableFile(
      passedOver > 0
        ? 'None of its sheets has a header with the columns of a source. Mend the header.'
        : 'None of its sheets holds a table. Give one a header, with rows below it.',
    );
  }
}

/** Whether a sheet has several columns, or one of short values. Any other is a cover or a page of notes. */
export function holdsTable({ head }: Text): boolean {
  const lines = head.toString().trim().split(/\n+/);
  const wide = lines.filter((line) => /[^"]",+"[^"]/.test(line));
  return (
    wide.length > 1 ||
    wide[0] === lines[0] ||
    (lines.length > 1 && lines.every((line) => line.split(' ').length <= 2))
  );
}
