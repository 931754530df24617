import { onDisk } from '../bronze/bytes.ts';
import { decoder } from '../bronze/decode.ts';
import { TOTAL } from '../bronze/formats/csv-totals.ts';
import { folderValues } from '../bronze/names.ts';
import { rawTable } from '../bronze/raw-table.ts';
import { BAD_LINE } from '../bronze/spool.ts';
import { UnreadableFile } from '../bronze/unreadable.ts';
import { compileSource } from '../define/compile-source.ts';
import type { ColumnType, SourceDefinition } from '../define/definition.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { isPrimitive } from '../iceberg/schema.ts';
import { identifier, literal } from '../sql.ts';
import { statedType } from './column-type.ts';
import type { Outline } from './infer-source.ts';
import type { Candidate } from './naming.ts';
import { RAW } from './profile.ts';
import type { Unreadable } from './survey.ts';

/** The type of a column that is nested or binary, whose values are not looked at. */
export const wholeType = ({ types }: Candidate): ColumnType | undefined =>
  [statedType(types)].find((type) => type && !isPrimitive(type));

/** Fills the raw table through the readers that a run uses. */
export async function readAsText(
  session: Session,
  { name, files }: Outline,
  options: Omit<SourceDefinition, 'columns'>,
  candidates: readonly Candidate[],
): Promise<{ rows: number; unreadable: Unreadable[] }> {
  const columns = Object.fromEntries(
    candidates.map((each) => [each.name, { type: wholeType(each) ?? 'string', from: each.from } as const]),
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
