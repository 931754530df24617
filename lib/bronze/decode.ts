import type { Session } from '../engines/duckdb/session.ts';
import type { Bytes } from './bytes.ts';
import { type Contents, type Expected, NO_ROWS } from './contents.ts';
import { knownNames } from './fields.ts';
import type { Dialect, FileKind, FileKinds, Unpack } from './file-kind.ts';
import { readCsv } from './formats/csv.ts';
import { readJson, recordsOf } from './formats/json.ts';
import { asJson } from './formats/json-wrapping.ts';
import { readParquet } from './formats/parquet.ts';
import { LIMITS, refuseIfLarger } from './limits.ts';
import { columnKey, folderDate, nameOfPosition } from './names.ts';
import { openFile, type Place, type Refusal, type Visitor } from './open.ts';
import { isIgnored, isPart, namedKind } from './recognise.ts';
import { refuseUnlessTable } from './signatures.ts';
import {
  matchersIn,
  type Recognised,
  readAsSource,
  recognised,
  type SourceMatcher,
  sourceByPath,
} from './source-matchers.ts';
import { encodingWarning, withEncodingWarning } from './text/assumed-encoding.ts';
import { isBlank, looksLikeUtf8, type Text, textOf } from './text/encoding.ts';
import { NotOfSource, OtherLayout, UnreadableFile } from './unreadable.ts';
import { untakenWarning, type Warning } from './warnings.ts';

/** What a dataset knows of its files. */
export interface Decoding<Kind extends FileKind = FileKind> extends FileKinds<Kind> {
  readonly unpack?: Unpack;
}

/** One table of a bronze file, for one source. */
export type Table<Kind extends FileKind = FileKind> = Recognised<Kind> & Pick<Place, 'path' | 'member'>;

/** What there is to say of a file, besides its tables. */
export interface Decoded {
  readonly refusals: readonly Refusal[];
  readonly warnings?: readonly Warning[];
  /** Whether all of it was left unread on purpose, as an empty part of an export is. */
  readonly passedOver?: boolean;
}

/** Hands over a file's tables one at a time. `take` may refuse a table by throwing. */
export type Decode<Kind extends FileKind> = (
  bytes: Bytes,
  path: string,
  take: (table: Table<Kind>) => void,
) => Promise<Decoded>;

/** The reading of one file. */
interface Reading<Kind extends FileKind> {
  readonly dataset: Decoding<Kind>;
  readonly matchersOf: (paths: readonly string[]) => SourceMatcher<Kind>[];
  readonly take: (table: Table<Kind>) => void;
  readonly warnings: Warning[];
  readonly untaken: Place[];
  readonly passedOver: Place[];
}

export function decoder<Kind extends FileKind>(session: Session, dataset: Decoding<Kind>): Decode<Kind> {
  const matchersOf = matchersIn(dataset);
  return async (bytes, path, take) => {
    let tables = 0;
    const counting = (table: Table<Kind>): void => {
      take(table);
      if (table.contents !== NO_ROWS) tables++;
    };
    const reading: Reading<Kind> = {
      dataset,
      matchersOf,
      take: counting,
      warnings: [],
      untaken: [],
      passedOver: [],
    };
    const refusals = await openFile(session, bytes, path, visitorFor(session, reading));
    const { warnings, untaken, passedOver } = reading;
    const isUnread = tables + refusals.length === 0;
    if (untaken.length > 0)
      warnings.push(untakenWarning(isUnread ? [] : untaken.map(({ member = '' }) => member)));
    return { refusals, warnings, passedOver: isUnread && untaken.length + passedOver.length > 0 };
  };
}

function visitorFor<Kind extends FileKind>(session: Session, reading: Reading<Kind>): Visitor {
  const { dataset, matchersOf } = reading;
  return {
    wants(place, mayHoldOthers) {
      if (place.member !== undefined && isIgnored(place.paths.at(-1) ?? '', dataset)) return false;
      // A glob may name the members of a zip, or the sheets of a workbook.
      if (mayHoldOthers || matchersOf(place.paths).length > 0) return true;
      reading.untaken.push(place);
      return false;
    },

    warn: ({ member }, warning) =>
      reading.warnings.push({ ...warning, message: `${member}: ${warning.message}` }),

    text: (bytes, place) => offerText(reading, bytes, place),

    async parquet(bytes, place) {
      const [only, ...others] = matchersOf(place.paths);
      const known = only && others.length === 0 ? only.known : knownNames(dataset.sources);
      const contents = await readParquet(session, bytes, known);
      reading.warnings.push(...contents.warnings);
      offer(reading, place, (matcher) => recognised(place.path, contents, matcher));
    },

    sheet(text, place, isOnlySheet) {
      let isTable = false;
      const read = (expected: Expected): Contents | undefined => {
        const contents = readCsv(text, { ...expected, delimiter: ',' }, true);
        const named = contents.columns.filter((column, at) =>
          [column, nameOfPosition(at + 1)].some((name) => expected.known.keys.has(columnKey(name))),
        );
        if (!isOnlySheet && named.length < Math.min(2, expected.known.keys.size)) return undefined;
        isTable = true;
        return contents;
      };
      offer(reading, place, (matcher) => readAsSource(place.path, matcher, read));
      return isTable;
    },
  };
}

/** Lets each matcher read a table. It is refused if it is of none of them, and gets a warning if it is only of some. */
function offer<Kind extends FileKind>(
  reading: Reading<Kind>,
  place: Place,
  read: (matcher: SourceMatcher<Kind>) => Recognised<Kind> | undefined,
): void {
  const matchers = reading.matchersOf(place.paths);
  if (matchers.length === 0) reading.untaken.push(place);
  const misfits: NotOfSource[] = [];
  for (const matcher of matchers) {
    try {
      const table = read(matcher);
      if (table)
        reading.take({
          source: table.source,
          contents: table.contents,
          path: place.path,
          member: place.member,
        });
    } catch (error) {
      if (error instanceof OtherLayout) reading.passedOver.push(place);
      else if (!(error instanceof NotOfSource) || misfits.push(error) === matchers.length) throw error;
    }
  }
  reading.warnings.push(...misfits.map(({ message }): Warning => ({ check: 'untaken', count: 1, message })));
}

function offerText<Kind extends FileKind>(reading: Reading<Kind>, bytes: Bytes, place: Place): void {
  const { path, member } = place;
  const withoutRows = (matcher: SourceMatcher<Kind>): Recognised<Kind> | undefined => {
    const source = sourceByPath(path, matcher);
    return source && { source, contents: NO_ROWS };
  };
  if (isPart(path) && isBlank(bytes)) {
    reading.passedOver.push(place);
    // It may be all that a dated snapshot has, which then says that every row is gone.
    const isDelivery = reading
      .matchersOf(place.paths)
      .some((matcher) => sourceByPath(path, matcher)?.comesInFolders);
    if (isDelivery || folderDate(path) !== undefined) offer(reading, place, withoutRows);
    return;
  }
  if (unpack(reading, bytes, place)) return;
  offer(reading, place, (matcher) => {
    const table = readAsSource(path, matcher, (expected) => {
      const { text, format } = tableText(bytes, expected);
      return withEncodingWarning(text, () => (format === 'json' ? readJson : readCsv)(text, expected));
    });
    const encoding = table?.source.encoding;
    if (encoding && looksLikeUtf8(bytes, encoding)) {
      const message = `${member ?? 'It'} was read as ${encoding}, the encoding of its source, but looks like UTF-8. If it is, save it with a byte-order mark.`;
      reading.warnings.push({ check: 'doubtful', count: 1, message });
    }
    return table ?? withoutRows(matcher);
  });
}

/** Whether the dataset read the text in its own way. */
function unpack<Kind extends FileKind>(
  { dataset, take, warnings }: Reading<Kind>,
  bytes: Bytes,
  { path, member }: Place,
): boolean {
  if (!dataset.unpack) return false;
  refuseIfLarger(bytes.size, LIMITS.wholeTextBytes);
  const text = textOf(bytes, namedKind(path, dataset)?.encoding);
  const unpacked = dataset.unpack(text.isWhole ? text.head : Buffer.concat([...text.chunks()]));
  for (const [name, rows] of Object.entries(unpacked ?? {})) {
    const source = dataset.sources.find((each) => each.name === name);
    if (!source)
      throw new UnreadableFile(`The dataset's \`unpack\` gave rows for ${name}, which is no source.`);
    if (rows.length > 0) take({ path, member, source, contents: recordsOf(rows, knownNames([source])) });
  }
  if (unpacked) warnings.push(...encodingWarning(text));
  return unpacked !== undefined;
}

/** The text of a table, and its format. Any other text is refused. */
export function tableText(
  bytes: Bytes,
  { encoding, header }: Dialect,
): { text: Text; format: 'csv' | 'json' } {
  const text = textOf(bytes, encoding);
  const start = text.head.toString('latin1', 0, 4096).trimStart();
  if (start === '' && text.head.every((byte) => byte <= 32)) {
    throw new UnreadableFile('It is empty. Export it again, or take it out of bronze.');
  }
  refuseUnlessTable(start);
  // The first cell of a log without a header may be a time in square brackets.
  const json = header === false && /^\[\d/.test(start) ? undefined : asJson(text);
  return json ? { text: json, format: 'json' } : { text, format: 'csv' };
}
