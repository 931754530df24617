import { groupBy, sum } from '../collections.ts';
import type { Source } from '../define/source.ts';
import { columnNames } from '../define/source.ts';
import { MAX_CASES } from '../engines/duckdb/session.ts';
import { selectStored } from '../engines/duckdb/stored-parquet.ts';
import { identifiers, literal, type SqlValue, unionOf } from '../sql.ts';
import { type StagedFile, timeOf } from '../state/ledger-file.ts';
import type { ObjectStore } from '../storage/object-store.ts';
import { selectCopies } from './staging/staged-part.ts';
import { emptyRaw, stagingSql } from './staging/typing.ts';

const PROVENANCE = { _path: 'VARCHAR', _file_date: 'DATE', _file_time: 'DOUBLE', _precedence: 'INTEGER' };

type Provenance = Record<keyof typeof PROVENANCE | '_file', SqlValue>;

/** A SELECT of one source's staged rows, with where they came from. They are among the `ranked`, which are in order of precedence. */
export async function selectStaged(
  store: ObjectStore,
  source: Source,
  files: readonly StagedFile[],
  ranked = files,
): Promise<string> {
  const ranks = new Map(ranked.map(({ id }, rank) => [id, rank]));
  const own = files.filter((file) => file.source === source.name);
  const columns = `_file, _row, _cells, ${identifiers(columnNames(source))}, _invalid, _unparsed`;
  const rows = (await selectParts(store, source, own)).map((select) => `SELECT ${columns} FROM (${select})`);
  const live = own.map(({ id, partOf = id, path, origin, time }): Provenance => {
    // A full load has no day.
    const date = timeOf(source, origin, path) || undefined;
    const day = date === undefined ? null : new Date(date).toISOString().slice(0, 10);
    return { _file: id, _path: path, _file_date: day, _file_time: time, _precedence: ranks.get(partOf) ?? 0 };
  });
  return withProvenance(unionOf(rows), live);
}

/** The rows of the given files. A part may hold those of others too. */
function withProvenance(rows: string, files: readonly Provenance[]): string {
  const [first] = files;
  if (!first || files.length > MAX_CASES) {
    const shape = JSON.stringify([{ _file: 'BIGINT', ...PROVENANCE }]);
    return `
      SELECT * FROM (${rows})
      JOIN (SELECT unnest(from_json(${literal(JSON.stringify(files))}, '${shape}'), recursive := true)) USING (_file)`;
  }
  const columns = (Object.keys(PROVENANCE) as (keyof typeof PROVENANCE)[]).map((name) => {
    const valueIn = (file: Provenance): string => `CAST(${literal(file[name])} AS ${PROVENANCE[name]})`;
    const others = files
      .filter((file) => file[name] !== first[name])
      .map((file) => `WHEN ${file._file} THEN ${valueIn(file)}`);
    return `${others.length > 0 ? `CASE _file ${others.join(' ')} ELSE ${valueIn(first)} END` : valueIn(first)} AS ${name}`;
  });
  return `SELECT *, ${columns.join(', ')} FROM (${rows}) WHERE _file IN (${files.map(({ _file }) => _file).join(', ')})`;
}

/** One SELECT for the parts that were written, and one for each way in which copies are read. */
async function selectParts(
  store: ObjectStore,
  source: Source,
  files: readonly StagedFile[],
): Promise<string[]> {
  if (files.length === 0) return [stagingSql(source, emptyRaw(source))];
  const selects = Array.from(groupBy(files, ({ copy }) => JSON.stringify(copy)).values(), async (alike) => {
    const copy = alike[0]?.copy;
    if (!copy)
      return selectStored(
        store,
        [...new Set(alike.map(({ part }) => part))],
        sum(alike, ({ rows }) => rows),
      );
    const copies = alike.map(async ({ id, part }) => ({ id, path: await store.localPath(part) }));
    return selectCopies(source, await Promise.all(copies), copy);
  });
  return Promise.all(selects);
}
