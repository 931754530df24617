import { onDisk } from '../bronze/bytes.ts';
import { decoder } from '../bronze/decode.ts';
import { TOTAL } from '../bronze/formats/csv-totals.ts';
import { folderValues } from '../bronze/names.ts';
import { rawTable } from '../bronze/raw-table.ts';
import { BAD_LINE } from '../bronze/spool.ts';
import { UnreadableFile } from '../bronze/unreadable.ts';
import { allowLenientParsing } from '../bronze/values/lenient-parsing.ts';
import { NO_VALUE_UNLESS_VERBATIM } from '../bronze/values/no-value.ts';
import { sum } from '../collections.ts';
import { compileSource } from '../define/compile-source.ts';
import type { SourceColumnDefinition, SourceDefinition } from '../define/definition.ts';
import { type Session, withSession } from '../engines/duckdb/session.ts';
import { identifier, literal } from '../sql.ts';
import type { InputFile } from '../storage/input-file.ts';
import { guessType } from './column-type.ts';
import { type Found, stemOf } from './grouping.ts';
import { guessIdentity } from './key.ts';
import type { Column } from './key-names.ts';
import { type Candidate, candidatesOf } from './naming.ts';
import { marksIn } from './number-type.ts';
import { type Profile, profile, RAW } from './profile.ts';
import type { Unreadable } from './survey.ts';
import { readsAll } from './trial.ts';

/** What is known of a source before its values are looked at. */
export interface Outline {
  readonly name: string;
  readonly globs: readonly string[];
  readonly tables: readonly Found[];
  readonly files: readonly InputFile[];
  /** Whether it has more files than those. */
  readonly isSampled: boolean;
}

export interface InferredSource {
  readonly name: string;
  readonly definition: SourceDefinition & {
    readonly columns: Readonly<Record<string, SourceColumnDefinition>>;
  };
  readonly tableKey?: readonly string[];
  readonly files: number;
  readonly rows: number;
  /** What its owner should check, of the source or of one column. */
  readonly doubts: readonly { readonly column?: string; readonly text: string }[];
  readonly unreadable: readonly Unreadable[];
}

/** Reads every row of a source's files as text, and finds the types and the key that all of them fit. */
export function inferSource(outline: Outline): Promise<InferredSource> {
  const { name, globs, tables, isSampled } = outline;
  const { columns: candidates, doubts } = candidatesOf(tables);
  const dialect = Object.assign({}, ...tables.map((table) => table.dialect));
  return withSession(async (session) => {
    allowLenientParsing(session);
    const { rows, unreadable } = await readAsText(session, outline, { ...dialect, files: globs }, candidates);
    const profiled: (Candidate & Profile)[] = [];
    for (const candidate of candidates)
      profiled.push({ ...candidate, ...(await profile(session, candidate.name)) });
    const marks = marksIn(
      profiled,
      tables.map(({ delimiter }) => delimiter),
    );
    const columns: (Candidate & Column)[] = [];
    for (const column of profiled) {
      const guess = await guessType(column, marks, (reading, condition) =>
        readsAll(session, { ...reading, name: column.name }, condition),
      );
      columns.push({ ...column, ...guess, type: isSampled && guess.type === 'int' ? 'long' : guess.type });
    }
    const { doubt, tableKey, ...identity } = await guessIdentity(session, name, columns);
    const verbatim =
      mustStayAsWritten(
        columns,
        tables.every(({ format }) => format !== 'csv'),
      ) || undefined;
    const sampled =
      isSampled && 'only a sample of its files was read, so the others may break a type or the key';
    const stems = [...new Set(tables.map(stemOf))].filter(Boolean);
    const joined =
      stems.length > 1 &&
      `the files ${stems[0]} and ${stems[1]} have like columns, and are taken for one source`;
    const general = new Set([sampled, joined, ...tables.map((table) => table.doubt), ...doubts, doubt]);
    return {
      name,
      definition: {
        files: globs.length === 1 ? globs[0] : globs,
        ...dialect,
        verbatim,
        columns: Object.fromEntries(
          columns.map(({ name, type, format, from, optional }) => [
            name,
            { type, format, from, optional: optional || undefined },
          ]),
        ),
        ...identity,
      },
      tableKey,
      files: outline.files.length,
      rows,
      doubts: [
        ...[...general].flatMap((text) => (text ? [{ text }] : [])),
        ...columns.flatMap((column) => {
          const text = column.doubt ?? doubtOf(column, tables, verbatim);
          return text ? [{ column: column.name, text }] : [];
        }),
      ],
      unreadable,
    };
  });
}

/** Fills the raw table through the readers that a run uses. */
async function readAsText(
  session: Session,
  { name, files }: Outline,
  options: Omit<SourceDefinition, 'columns'>,
  candidates: readonly Candidate[],
): Promise<{ rows: number; unreadable: Unreadable[] }> {
  const columns = Object.fromEntries(
    candidates.map(({ name, from }) => [name, { type: 'string', from } as const]),
  );
  const source = compileSource(name, { [name]: { ...options, columns, verbatim: true } });
  const decode = decoder(session, { sources: [source], ignored: [] });
  const table = rawTable(session, source);
  const unreadable: Unreadable[] = [];
  const read = new Map<number, string>();
  let tried = 0;
  for (const { path, localPath } of files) {
    const { refusals } = await decode(onDisk(await localPath()), path, (found) => {
      const id = tried++;
      table.add(id, found.contents, folderValues(found.path));
      read.set(id, found.path);
    });
    unreadable.push(
      ...refusals.map(({ member, cause }) => ({ path: member ? `${path}/${member}` : path, cause })),
    );
  }
  // A row of totals must not make its first column text.
  const isTotals = `regexp_matches(trim(${identifier(source.fields[0] ?? BAD_LINE)}), ${literal(TOTAL.source)}, 'i')`;
  const findings = await table.scan(async (raw) => {
    await session.run(`
      CREATE TABLE ${RAW} AS FROM ${raw} WHERE _file IN (${[-1, ...read.keys()].join()}) AND ${BAD_LINE} IS NULL;
      DELETE FROM ${RAW} WHERE ${isTotals} AND _row + 2 > (SELECT max(_row) FROM ${RAW} AS other WHERE other._file = ${RAW}._file)`);
    return new Map();
  });
  for (const [id, found] of findings) {
    if (found instanceof UnreadableFile) unreadable.push({ path: read.get(id) ?? '', cause: found.message });
  }
  const [counted] = await session.rows<{ rows: number }>(
    `SELECT CAST(count(*) AS DOUBLE) AS rows FROM ${RAW}`,
  );
  return { rows: counted?.rows ?? 0, unreadable };
}

/** Text that is this long is prose, in which a space at an end is more likely meant than left over. */
const PROSE_LENGTH = 20;

/** Whether trimming strings, and reading words such as `None` as NULL, would change what the files say. */
function mustStayAsWritten(columns: readonly Column[], isTyped: boolean): boolean {
  const strings = columns.filter(({ type }) => type === 'string');
  const padded = strings.filter(({ tallies }) => sum(tallies, (tally) => tally.padded) > 0);
  const blanks = strings.flatMap((column) => column.blanks);
  const hasWords = blanks.some((word) => NO_VALUE_UNLESS_VERBATIM.includes(word));
  if (isTyped) return padded.length > 0 || hasWords || blanks.includes('');
  const isProse = ({ tallies }: Column): boolean =>
    tallies.some(
      ({ rows, values, maxLength, padded }) =>
        maxLength >= PROSE_LENGTH && values > rows / 2 && padded <= rows * 0.6,
    );
  return padded.length > 0 && padded.every(isProse) && !hasWords;
}

function doubtOf(
  { type, blanks, optional }: Candidate & Column,
  tables: readonly Found[],
  verbatim?: boolean,
): string | undefined {
  if (type === 'string' && !verbatim && blanks.includes('None'))
    return 'has "None", which is read as NULL. To keep it, add `verbatim: true`';
  return optional && tables.every(({ format }) => format !== 'json')
    ? 'is missing from some files'
    : undefined;
}
