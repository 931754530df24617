import { weaklyMemoised } from '../../collections.ts';
import { columnNames, originalName, replacedColumns, type Source } from '../../define/source.ts';
import { identifier, literal, literals } from '../../sql.ts';
import { type Erasures, readErasures } from '../../state/erasures.ts';
import type { RunContext } from '../../state/run.ts';
import { NOT_JSON } from './typing.ts';

/** They cannot change while a run has the lease. */
export const erasuresOf: (context: RunContext) => Promise<Erasures> = weaklyMemoised(
  ({ lake, dataset }: RunContext) => readErasures(lake.store, dataset.name),
);

/** The condition that a staged row of the source has an erased value. Undefined if none can. */
export function isErasedSql(source: Source, { salt, values }: Erasures): string | undefined {
  const erased = Object.entries(values).filter(([column]) => columnNames(source).includes(column));
  if (erased.length === 0) return undefined;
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
  return `coalesce(${[...tests, inLine].join(' OR ')}, false)`;
}

/** A message about a file from which rows were erased, which may have quoted one of them. */
export const withoutQuotes = (message: string): string =>
  message.replace(/".*"/s, '"…"').replace(/(?<=rounded to )\S*\d/, '…');
