import { BAD_LINE } from '../bronze/spool.ts';
import { cleanedSql } from '../bronze/text/cleaning.ts';
import { UnreadableFile } from '../bronze/unreadable.ts';
import { runLeniently } from '../bronze/values/lenient-parsing.ts';
import { compileSource } from '../define/compile-source.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { stagingSql } from '../sources/staging/typing.ts';
import { identifier, identifiers } from '../sql.ts';
import type { Reading } from './guess.ts';
import { RAW } from './profile.ts';

/** The table that holds the outcome of the latest trial. */
export const TRIAL = 'trial';

type Named = Reading & { readonly name: string };

/** Types some columns of the raw table as a run would, and keeps `selected` of them. Says whether that gave no warning. */
async function trial(session: Session, columns: readonly Named[], selected: string): Promise<boolean> {
  const readings = Object.fromEntries(columns.map(({ name, type, format }) => [name, { type, format }]));
  const source = compileSource(TRIAL, { [TRIAL]: { columns: readings } });
  const cells = columns.map(
    ({ name }) => `nullif(${cleanedSql(identifier(name))}, '') AS ${identifier(name)}`,
  );
  const cleaned = `(SELECT _file, _row, ${cells.join(', ')}, ${BAD_LINE} FROM ${RAW})`;
  const findings = await runLeniently(
    session,
    (parseLeniently) =>
      `CREATE OR REPLACE TABLE ${TRIAL} AS SELECT ${selected} FROM (${stagingSql(source, cleaned, { parseLeniently })})`,
  );
  return [...findings.values()].every((found) => !(found instanceof UnreadableFile) && found.length === 0);
}

/** Whether a run would read every value of a column, with no warning, and each meet the condition. */
export async function readsAll(
  session: Session,
  column: Named,
  condition = (_value: string): string => 'true',
): Promise<boolean> {
  const meets = condition(identifier(column.name));
  const isClean = await trial(
    session,
    [column],
    `count(_unparsed) = 0 AND bool_and(${meets}) IS NOT false AS fits`,
  );
  const [outcome] = await session.rows<{ fits: boolean }>(`FROM ${TRIAL}`);
  return isClean && outcome?.fits === true;
}

/** Fills the trial table with these columns' values. Keys are compared as values: `1` and `1.0` are one id. */
export async function typeColumns(session: Session, columns: readonly Named[]): Promise<void> {
  await trial(session, columns, `_file, _row, ${identifiers(columns.map(({ name }) => name))}`);
}
