import { folderDate } from '../../bronze/names.ts';
import type { Source } from '../../define/source.ts';
import { columnNames } from '../../define/source.ts';
import { selectStored } from '../../engines/duckdb/stored-parquet.ts';
import { identifiers, literal } from '../../sql.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { emptyRaw, stagingSql } from './typing.ts';

const PROVENANCE =
  '[{"_file": "BIGINT", "_path": "VARCHAR", "_file_date": "DATE", "_file_time": "DOUBLE", "_precedence": "INTEGER"}]';

/** A SELECT of one source's staged rows, with where they came from. `files` are in order of precedence. */
export async function selectStaged(
  store: ObjectStore,
  source: Source,
  files: readonly StagedFile[],
): Promise<string> {
  const own = files.filter((file) => file.source === source.name);
  const parts = [...new Set(own.map((file) => file.part))];
  const rows = parts.length > 0 ? await selectStored(store, parts) : stagingSql(source, emptyRaw(source));
  const live = own.map(({ id, path, time }, index) => {
    const date = folderDate(path);
    const day = date === undefined ? null : new Date(date).toISOString().slice(0, 10);
    return { _file: id, _path: path, _file_date: day, _file_time: time, _precedence: index };
  });
  return `
    SELECT * FROM (SELECT _file, _row, _cells, ${identifiers(columnNames(source))}, _invalid, _unparsed FROM (${rows}))
    JOIN (SELECT unnest(from_json(${literal(JSON.stringify(live))}, '${PROVENANCE}'), recursive := true)) USING (_file)`;
}
