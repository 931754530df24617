import type { Dataset } from '../datasets/dataset.ts';
import { isReference, referencesOfBatches } from '../datasets/graph.ts';
import { columnNames, type Source } from '../datasets/source.ts';
import { type Session, withSession } from '../engines/duckdb/session.ts';
import { selectStored, storeSelect } from '../engines/duckdb/stored-parquet.ts';
import { identifier, identifiers, literal } from '../sql.ts';
import { selectRoutes, triagedName } from './fates.ts';
import { stagedFolder, UNPLACED } from './ledger.ts';
import type { LedgerFile, StagedFile } from './ledger-file.ts';
import { mentionIn } from './mentions.ts';
import type { RunContext } from './run.ts';
import { triage } from './triage.ts';

/** What the reference sources say about the batches. */
export interface References {
  /** For each source, the batch that each of its links leads to. */
  readonly routes: ReadonlyMap<string, ReadonlyMap<string | null, string>>;
  /** For each batch in the calendar, a digest of its rows there. */
  readonly calendar: ReadonlyMap<string, string>;
  /** A digest of the other references that batches read. */
  readonly shared: string;
  /** But for those that batches read by mention, a digest of the rows with each. */
  readonly mentioned: Readonly<Record<string, string>>;
}

export const referenceNames = (dataset: Dataset): Set<string> =>
  new Set(dataset.sources.filter((source) => isReference(dataset, source)).map(({ name }) => name));

/**
 * Every run reads the reference sources whole, so each is kept in one part, however many runs it
 * came in. Returns the files whose rows have moved.
 */
export async function mergeReferenceParts(
  { lake, dataset, run }: RunContext,
  files: readonly LedgerFile[],
): Promise<readonly LedgerFile[]> {
  const merged = new Map<string, string>();
  const names = referenceNames(dataset);
  const holders = files.filter(({ staged }) => staged.some(({ source }) => names.has(source)));
  for (const name of names) {
    const own = holders.flatMap((file) => file.staged.filter(({ source }) => source === name));
    const parts = [...new Set(own.map(({ part }) => part))];
    if (parts.length < 2) continue;
    const ids = `SELECT unnest(CAST(${literal(JSON.stringify(own.map(({ id }) => id)))} AS BIGINT[]))`;
    const part = `${stagedFolder(dataset.name)}/${name}/${run.id}.parquet`;
    const rows = `${await selectStored(lake.store, parts)} WHERE _file IN (${ids})`;
    await withSession((session) => storeSelect(session, lake.store, rows, part));
    merged.set(name, part);
  }
  return holders
    .filter(({ staged }) => staged.some(({ source }) => merged.has(source)))
    .map((file) => ({
      ...file,
      staged: file.staged.map((rows) => ({ ...rows, part: merged.get(rows.source) ?? rows.part })),
    }));
}

export async function readReferences(
  context: RunContext,
  session: Session,
  files: readonly StagedFile[],
): Promise<References> {
  const { dataset } = context;
  const references = referencesOfBatches(dataset);
  await triage(context, session, { batches: [UNPLACED], files }, references);

  const pairs = async (select: string): Promise<Map<string, string>> => {
    const rows = await session.rows<{ key: string; value: string }>(
      `SELECT CAST(key AS VARCHAR) AS key, CAST(value AS VARCHAR) AS value FROM (${select}) AS pairs (key, value)
       WHERE key IS NOT NULL AND value IS NOT NULL`,
    );
    return new Map(rows.map(({ key, value }) => [key, value]));
  };
  // Digests are of the rows and not of their files, so a weekly copy of the same list changes none.
  const digests = (source: Source, group: string): Promise<Map<string, string>> =>
    pairs(`
      SELECT ${group}, sum(md5_number_lower(to_json(row(${identifiers(columnNames(source))}))))
      FROM ${triagedName(source)} WHERE _fate IN ('kept', 'outOfScope') GROUP BY 1`);

  const routes = new Map<string, Map<string, string>>();
  for (const source of dataset.sources) {
    const select = selectRoutes(dataset, source);
    if (select) routes.set(source.name, await pairs(select));
  }
  let calendar = new Map<string, string>();
  const shared: string[] = [];
  const mentioned: [string, string][] = [];
  for (const source of references) {
    if (source === dataset.calendar?.source)
      calendar = await digests(source, identifier(dataset.batchColumn ?? ''));
    else if (source.mentionedIn)
      for (const column of source.mentionedIn) mentioned.push(...(await digests(source, mentionIn(column))));
    else shared.push(...(await digests(source, literal(source.name))).values());
  }
  return { routes, calendar, shared: shared.join(), mentioned: Object.fromEntries(mentioned) };
}
