import { matcherOf } from '../../bronze/globs.ts';
import { groupBy, sum } from '../../collections.ts';
import { widthOf } from '../../define/dataset.ts';
import { columnNames, isHidden, type Source } from '../../define/source.ts';
import { typesOf } from '../../engines/duckdb/describe.ts';
import { manyRows, type Session, withSession } from '../../engines/duckdb/session.ts';
import { UsageError } from '../../errors.ts';
import { partsWithParentsFirst, selectPart } from '../../sources/staging/erase-parts.ts';
import { erasedParents } from '../../sources/staging/erased-children.ts';
import { isErasedSql } from '../../sources/staging/erased-rows.ts';
import { partSql } from '../../sources/staging/staged-part.ts';
import { emptyRaw } from '../../sources/staging/typing.ts';
import { literal } from '../../sql.ts';
import { type Erasures, hashOf } from '../../state/erasures.ts';
import type { LedgerFile, StagedRows } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';

/** What a person asks to have erased. */
export interface ErasureRequest {
  readonly values: readonly (readonly [column: string, value: string])[];
  /** On the path below the dataset's bronze folder. */
  readonly globs: readonly string[];
}

/** The rows that an erasure takes from one file. */
export interface Match {
  readonly path: string;
  readonly source: string;
  readonly rows: number;
  /** Whether the file has left bronze. */
  readonly isExpired: boolean;
}

/** The erasures with one more, and the rows that this one matches. */
export function resolveRequest(
  context: RunContext,
  earlier: Erasures,
  files: readonly LedgerFile[],
  request: ErasureRequest,
): Promise<{ erasures: Erasures; matches: Match[] }> {
  const isNamed = request.globs.length > 0 ? matcherOf(request.globs) : () => false;
  const named = files.filter(({ path }) => isNamed(path));
  if (request.globs.length > 0 && named.length === 0)
    throw new UsageError(
      `No file that ${context.dataset.name} has read matches ${request.globs.join(' or ')}. Give a glob on the path below its bronze folder.`,
    );

  return withSession(async (session) => {
    const asked = new Map<string, string[]>();
    for (const [column, value] of request.values) {
      const hashes = (await spellingsOf(context, session, column, value)).map((text) =>
        hashOf(earlier, text),
      );
      asked.set(column, [...(asked.get(column) ?? []), ...hashes]);
    }
    const counts = await countRows(
      context,
      session,
      { ...earlier, values: Object.fromEntries(asked) },
      files,
    );
    const matches = files.flatMap((file) =>
      Array.from(
        groupBy(file.staged, ({ source }) => source),
        ([source, own]) => ({
          path: file.path,
          source,
          rows: sum(own, ({ id, rows }) => (isNamed(file.path) ? rows : (counts.get(id) ?? 0))),
          isExpired: file.expired === true || file.held?.removed === true,
        }),
      ).filter(({ rows }) => rows > 0),
    );
    for (const [column, hashes] of Object.entries(earlier.values))
      asked.set(column, [...new Set([...hashes, ...(asked.get(column) ?? [])])]);
    const erasures = {
      ...earlier,
      count: earlier.count + 1,
      values: Object.fromEntries(asked),
      contents: [...new Set([...earlier.contents, ...named.flatMap(({ hash }) => hash || [])])],
      paths: [...earlier.paths, ...named.map(({ path }) => path)],
      isUnfinished: true,
    };
    return { erasures, matches };
  }, widthOf(context.dataset));
}

/** The value as it was given, and as each source that has the column would write it. */
async function spellingsOf(
  { dataset }: RunContext,
  session: Session,
  column: string,
  value: string,
): Promise<string[]> {
  const columnsOf = (source: Source): string[] => columnNames(source).filter((name) => !isHidden(name));
  const sources = dataset.sources.filter((source) => columnsOf(source).includes(column));
  if (sources.length === 0) {
    const known = [...new Set(dataset.sources.flatMap(columnsOf))].slice(0, 40).join(', ');
    throw new UsageError(`No source of ${dataset.name} has the column ${column}. Choose from: ${known}.`);
  }
  const spellings: string[] = [];
  for (const source of sources) {
    const type = (await typesOf(session, partSql(source, emptyRaw(source)))).get(column);
    // A cast would round 1.5 to somebody else's id.
    const found = await session.rows<{ text: string }>(`
      SELECT CAST(TRY_CAST(${literal(value)} AS ${type}) AS VARCHAR) AS text
      WHERE text IS NOT NULL AND (${literal(type === 'BOOLEAN')} OR TRY_CAST(text AS DOUBLE) IS NOT DISTINCT FROM TRY_CAST(${literal(value)} AS DOUBLE))`);
    spellings.push(...found.map(({ text }) => text));
  }
  if (spellings.length === 0)
    throw new UsageError(`The value for ${column} does not fit its type, so no row can have it.`);
  return [...new Set([value, value.trim().normalize(), ...spellings])];
}

/** By the id of staged rows, how many of them have one of the values, or lie within a row that has. */
async function countRows(
  context: RunContext,
  session: Session,
  erasures: Erasures,
  files: readonly LedgerFile[],
): Promise<Map<number, number>> {
  const counts = new Map<number, number>();
  const parents = erasedParents(files.map(({ staged }) => staged));
  for (const { source, live } of partsWithParentsFirst(context.dataset, files)) {
    const isErased = isErasedSql(source, erasures, parents);
    if (!isErased) continue;
    const erased = `FROM (${await selectPart(context, source, live[0] as StagedRows)}) WHERE ${isErased}`;
    const select = `SELECT _file AS id, count(*) AS rows ${erased} GROUP BY 1`;
    const found = await manyRows<{ id: number; rows: number }>(session, select);
    if (found.length > 0) await parents.add(session, source, erased);
    for (const { id, rows } of found) counts.set(id, rows);
  }
  return counts;
}
