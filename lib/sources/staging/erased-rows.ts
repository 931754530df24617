import { weaklyMemoised } from '../../collections.ts';
import { columnNames, originalName, replacedColumns, type Source } from '../../define/source.ts';
import { identifier, literal, literals } from '../../sql.ts';
import { type Erasures, hashOf, readErasures } from '../../state/erasures.ts';
import type { LedgerFile } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import type { ErasedParents } from './erased-children.ts';
import { NOT_JSON } from './typing.ts';

/** They cannot change while a run has the lease. */
export const erasuresOf: (context: RunContext) => Promise<Erasures> = weaklyMemoised(
  ({ lake, dataset }: RunContext) => readErasures(lake.store, dataset.name),
);

/** The condition that a staged row of the source has an erased value, or lies within a row that has. Undefined if none can. */
export function isErasedSql(
  source: Source,
  { salt, values }: Erasures,
  parents?: ErasedParents,
): string | undefined {
  const isWithin = parents?.holdSql(source);
  const erased = Object.entries(values).filter(([column]) => columnNames(source).includes(column));
  if (erased.length === 0) return isWithin;
  const isAmong = (value: string, hashes: readonly string[]): string =>
    `list_contains([${literals(hashes)}], sha256(${literal(salt)} || CAST(${value} AS VARCHAR)))`;
  const tests = erased.flatMap(([column, hashes]) =>
    [column, ...(replacedColumns(source).includes(column) ? [originalName(column)] : [])].map((name) =>
      isAmong(identifier(name), hashes),
    ),
  );
  // A line that is not JSON has no columns, so each of its strings and words is tried.
  const line = "json_extract_string(_cells, 'text')";
  const words = `string_split(${line}, '"') || regexp_extract_all(${line}, '[\\w.@+-]+')`;
  const isErasedWord = isAmong(
    'word',
    erased.flatMap(([, hashes]) => hashes),
  );
  const inLine = `CASE WHEN _invalid = ${literal(NOT_JSON)} THEN len(list_filter(${words}, lambda word: ${isErasedWord})) > 0 END`;
  return `coalesce(${[...tests, inLine, isWithin ?? 'false'].join(' OR ')}, false)`;
}

/** A message about a file from which rows were erased, which may have quoted one of them. */
export const withoutQuotes = (message: string): string =>
  message
    .replace(/".*"/s, '"…"')
    .replace(/(?<=rounded to )\S*\d|(?<=Its columns are: ).*(?=\. )|(?<=unread column is ).*(?=\))/gs, '…');

/** A file's messages may quote an erased value that is in no row, as when a row is taken for its header. */
export function withoutErasedWords(file: LedgerFile, erasures: Erasures): LedgerFile {
  if (erasures.count === 0 || !(file.rejected || file.warnings)) return file;
  const hashes = new Set(Object.values(erasures.values).flat());
  const cleaned = (message: string): string => {
    const words = [...message.split(/"|[,:] |\. /), ...(message.match(/[\w.@+-]*\w/g) ?? [])];
    return words.some((word) => hashes.has(hashOf(erasures, word))) ? withoutQuotes(message) : message;
  };
  return {
    ...file,
    rejected: file.rejected && cleaned(file.rejected),
    warnings: file.warnings?.map((each) => ({ ...each, message: cleaned(each.message) })),
  };
}
