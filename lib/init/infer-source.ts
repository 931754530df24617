import { allowLenientParsing } from '../bronze/values/lenient-parsing.ts';
import { NO_VALUE_UNLESS_VERBATIM } from '../bronze/values/no-value.ts';
import { sum } from '../collections.ts';
import type { SourceColumnDefinition, SourceDefinition } from '../define/definition.ts';
import { type Session, withSession } from '../engines/duckdb/session.ts';
import type { InputFile } from '../storage/input-file.ts';
import { guessType } from './column-type.ts';
import { type Found, stemOf } from './grouping.ts';
import type { Guess, Reads } from './guess.ts';
import { guessIdentity, type Identity } from './key.ts';
import { type Column, namesOf, singularOf } from './key-names.ts';
import { type Candidate, candidatesOf } from './naming.ts';
import { marksIn } from './number-type.ts';
import { type Profile, profile } from './profile.ts';
import { readAsText, wholeType } from './raw-rows.ts';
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
  /** The source within whose rows its own lie. */
  readonly parent?: string;
}

export interface InferredSource {
  readonly name: string;
  readonly definition: SourceDefinition & {
    readonly columns: Readonly<Record<string, SourceColumnDefinition>>;
  };
  readonly tableKey?: readonly string[];
  readonly files: number;
  /** Absent if no row had to be read. */
  readonly rows?: number;
  /** What its owner should check, of the source or of one column. */
  readonly doubts: readonly { readonly column?: string; readonly text: string }[];
  readonly unreadable: readonly Unreadable[];
}

export const dialectOf = ({ tables }: Outline): Found['dialect'] =>
  Object.assign({}, ...tables.map((table) => table.dialect));

/** Reads every row of a source's files as text, and finds the types and the key that all of them fit. */
export async function inferSource(outline: Outline): Promise<InferredSource> {
  const { name, globs, tables, parent } = outline;
  const { producer } = tables[0] as Found;
  const reading = {
    ...(parent ? { parent } : { files: globs.length === 1 ? globs[0] : globs }),
    ...dialectOf(outline),
  };
  const known = { name, files: outline.files.length };
  if (producer?.columns) {
    const definition = { ...reading, ...producer.optionsFor?.([]), columns: producer.columns };
    return { ...known, definition, tableKey: definition.key, doubts: [], unreadable: [] };
  }
  return withSession(async (session) => {
    const { columns, rows, unreadable } = await readColumns(session, outline);
    const options = producer?.optionsFor?.(namesOf(columns)) ?? {};
    const plain = columns.filter((column) => !wholeType(column));
    const { doubt, tableKey, ...identity }: Identity =
      options.key || options.snapshot
        ? { tableKey: options.key }
        : await guessIdentity(session, name, plain, producer?.feedOf?.(namesOf(columns)));
    const verbatim =
      options.verbatim ||
      mustStayAsWritten(
        columns,
        tables.every(({ format }) => format !== 'csv'),
      ) ||
      undefined;
    const declared = columns.map(({ name: own, type, format, from, optional }) => {
      const isKey = (identity.key ?? options.key)?.includes(own) ?? false;
      // A full load has no operation.
      const mayLack = optional || producer?.isSparse || own === producer?.feedOf?.([]).operation;
      const column = { type, format, from, optional: (mayLack && !isKey) || undefined };
      return [own, producer?.finish?.(column, isKey) ?? column];
    });
    return {
      ...known,
      definition: { ...reading, ...options, verbatim, columns: Object.fromEntries(declared), ...identity },
      tableKey,
      rows,
      doubts: [
        ...[...new Set([...doubtsOf(outline), doubt])].flatMap((text) => (text ? [{ text }] : [])),
        ...columns.flatMap((column) => {
          const text = column.doubt ?? doubtOf(column, tables, verbatim);
          return text ? [{ column: column.name, text }] : [];
        }),
      ],
      unreadable,
    };
  });
}

/** JSON writes a price of 10.00 as 10. */
const FRACTIONAL_NAME = /(^|_)(price|amount|cost|total|balance|weight|rate|rating|score|temperature)$/;

/** Fills the raw table, and gives each column a type. */
export async function readColumns(
  session: Session,
  outline: Outline,
): Promise<{ columns: (Candidate & Column)[]; rows: number; unreadable: Unreadable[] }> {
  const { globs, tables, isSampled, parent } = outline;
  const candidates = candidatesOf(tables, parent && singularOf(parent));
  allowLenientParsing(session);
  const { rows, unreadable } = await readAsText(
    session,
    outline,
    { ...dialectOf(outline), files: globs },
    candidates,
  );
  const profiled: (Candidate & Profile)[] = [];
  for (const candidate of candidates)
    profiled.push({
      ...candidate,
      ...(wholeType(candidate) ? { tallies: [], blanks: [] } : await profile(session, candidate.name)),
    });
  const marks = marksIn(
    profiled,
    tables.map(({ delimiter }) => delimiter),
  );
  const columns: (Candidate & Column)[] = [];
  for (const column of profiled) {
    // A delimiter at the end of each line makes one more column, with neither name nor value.
    if (column.isNameless && typeof column.from === 'object' && column.tallies.length === 0) continue;
    const reads: Reads = (each, condition) => readsAll(session, { ...each, name: column.name }, condition);
    const known = await documented(tables, column, reads);
    const guess = known ?? (await guessType(column, marks, reads));
    // A feed's first files say little of its later ones.
    const mayGrow = isSampled || (!known && tables[0]?.producer !== undefined && column.types.has(undefined));
    const isWholeByChance = mayGrow && FRACTIONAL_NAME.test(column.name) && tables[0]?.format === 'json';
    const grown = isWholeByChance ? 'double' : 'long';
    columns.push({ ...column, ...guess, type: mayGrow && guess.type === 'int' ? grown : guess.type });
  }
  return { columns, rows, unreadable };
}

/** The type that the producer's documentation gives a column, where the file itself gives none but text or a count. */
async function documented(
  tables: readonly Found[],
  column: Candidate,
  reads: Reads,
): Promise<Guess | undefined> {
  const isUntyped = column.types.has(undefined);
  for (const [name, reading] of tables[0]?.producer?.readings ?? [])
    if (
      name.test(column.name) &&
      (isUntyped || reading.format?.startsWith('epoch')) &&
      (await reads(reading))
    )
      return reading;
  return undefined;
}

function doubtsOf({ tables, isSampled }: Outline): (string | false | undefined)[] {
  const stems = tables[0]?.producer ? [] : [...new Set(tables.map(stemOf))].filter(Boolean);
  return [
    isSampled && 'only a sample of its files was read, so the others may break a type or the key',
    stems.length > 1 &&
      `the files ${stems[0]} and ${stems[1]} have like columns, and are taken for one source`,
    // One file's doubt stands for the like of all the others.
    tables.find((table) => table.doubt)?.doubt,
  ];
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
  { type, blanks, optional, isNameless, from }: Candidate & Column,
  tables: readonly Found[],
  verbatim?: boolean,
): string | undefined {
  if (isNameless) return `needs a name${typeof from === 'string' ? ` for "${from}"` : ''}`;
  if (type === 'string' && !verbatim && blanks.includes('None'))
    return 'has "None", which is read as NULL. To keep it, add `verbatim: true`';
  return optional && tables.every(({ format, producer }) => format !== 'json' && !producer?.isSparse)
    ? 'is missing from some files'
    : undefined;
}
