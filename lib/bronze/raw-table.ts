import { groupBy } from '../collections.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { identifier, unionOf } from '../sql.ts';
import type { Contents } from './contents.ts';
import { type Field, fieldsOf, positionsOf } from './fields.ts';
import type { FileKind } from './file-kind.ts';
import { damagedAmong, nulledIn, type ParquetFile, selectParquet } from './formats/parquet-scan.ts';
import { lackingWarning } from './lacking.ts';
import { columnKey } from './names.ts';
import { BAD_LINE, spool } from './spool.ts';
import { UnreadableFile } from './unreadable.ts';
import type { Findings, Warning } from './warnings.ts';

/** Gathers many files of any format into one relation of text: `_file`, `_row`, each field, then `_bad_line`. */
export interface RawTable {
  /** `folderValues` fill the columns that the file lacks. If this throws, some of its rows may be in all the same. */
  add(id: number, contents: Contents, folderValues: ReadonlyMap<string, string>): void;
  /** The fields that no file has. */
  absent(): string[];
  /** Runs a statement on the relation, and joins its findings to those of reading. Every table has an entry. */
  scan(statement: (relation: string) => Promise<Findings>): Promise<Findings>;
}

/** A relation without rows, so that a source with no files still has its columns. */
export function noRows(fields: readonly string[]): string {
  const cells = [...fields, BAD_LINE].map((field) => `CAST(NULL AS VARCHAR) AS ${identifier(field)}`);
  return `(SELECT CAST(0 AS BIGINT) AS _file, CAST(0 AS BIGINT) AS _row, ${cells.join(', ')} WHERE false)`;
}

/** For each field, the text that the folders of a path give it. */
export const constantsOf = (fields: readonly Field[], folderValues: ReadonlyMap<string, string>): string[] =>
  fields.map(({ names, isText }) => {
    const key = names.map(columnKey).find((each) => folderValues.get(each)) ?? '';
    const value = folderValues.get(key) ?? '';
    // The zero of `month=01` is there to sort the folders, and its loss needs no warning.
    return !isText && /^(month|week|day|hour|minute)$/.test(key) ? value.replace(/^0(?=\d$)/, '') : value;
  });

export const isInFolders = ({ names }: Field, folderValues: ReadonlyMap<string, string>): boolean =>
  folderValues.size > 0 && names.some((name) => folderValues.has(columnKey(name)));

export const allColumnsOf = (contents: Contents): string[] => [
  ...contents.columns,
  ...(('writeTo' in contents && contents.nestedColumns?.()) || []),
];

export function rawTable(session: Session, kind: FileKind): RawTable {
  const fields = fieldsOf(kind);
  const parsed = spool(session.scratchPath, kind.fields);
  const parquet: ParquetFile[] = [];
  const warnings: Findings = new Map();
  const absent = new Set(kind.fields);

  return {
    absent: () => [...absent],

    add(id, contents, folderValues) {
      const constants = constantsOf(fields, folderValues);
      const has = fields.map(() => false);
      const note = (present: readonly boolean[]): void => {
        for (const [at, { name }] of fields.entries()) {
          if (present[at]) absent.delete(name);
          has[at] ||= present[at] === true;
        }
      };
      note(fields.map((field) => field.rescues || isInFolders(field, folderValues)));
      let found: readonly Warning[] = [];
      if ('writeTo' in contents) {
        found = contents.writeTo(parsed.writer(id, constants, note), fields);
      } else {
        const positions = positionsOf(fields, contents.columns);
        parquet.push({ ...contents, id, constants, positions });
        note(positions.map((places) => places.length > 0));
      }
      const lacking = contents.columns.length > 0 && lackingWarning(kind, has, () => allColumnsOf(contents));
      if (lacking && kind.whenColumnIsMissing === 'reject') throw new UnreadableFile(lacking.message);
      warnings.set(id, lacking ? [lacking, ...found] : found);
    },

    async scan(statement) {
      const spooled = parsed.close();
      const read = async (files: readonly ParquetFile[]): Promise<Findings> => {
        const layouts = [...groupBy(files, (file) => file.layout).values()];
        const scans = layouts.map((alike) => selectParquet(fields, alike));
        const found = await statement(`(${unionOf([noRows(kind.fields), ...spooled, ...scans])})`);
        return joined([warnings, found, await nulledIn(session, fields, layouts)]);
      };
      try {
        return await read(parquet);
      } catch (error) {
        // Damage within a Parquet file shows only now, and DuckDB does not always say in which.
        const faults = await damagedAmong(session, fields, parquet);
        if (faults.size === 0) throw error;
        return joined([faults, await read(parquet.filter(({ id }) => !faults.has(id)))]);
      }
    },
  };
}

/** A table that cannot be read needs no warnings. */
function joined(findings: readonly Findings[]): Findings {
  const all: Findings = new Map();
  for (const [id, found] of findings.flatMap((each) => [...each])) {
    const known = all.get(id) ?? [];
    if (known instanceof UnreadableFile) continue;
    all.set(id, found instanceof UnreadableFile ? found : [...known, ...found]);
  }
  return all;
}
