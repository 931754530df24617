import type { CopiedFields, Copy } from '../../bronze/direct/copy.ts';
import { exactIn, rawOfCopies } from '../../bronze/direct/copy.ts';
import { groupBy } from '../../collections.ts';
import { functionsOfDuckDb, volatileIn } from '../../define/functions.ts';
import { namesItsBatch } from '../../define/graph.ts';
import type { Expression } from '../../define/parse-tree.ts';
import { nodesIn, parseSelects } from '../../define/parse-tree.ts';
import type { Source } from '../../define/source.ts';
import { columnNames, originalName, replacedColumns } from '../../define/source.ts';
import { fileList, manyRows, type Session } from '../../engines/duckdb/session.ts';
import { dictionaryLimit } from '../../engines/duckdb/stored-parquet.ts';
import { identifier, literal } from '../../sql.ts';
import { stagedFolder } from '../../state/ledger.ts';
import type { StagedRows } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import type { ErasedParents } from './erased-children.ts';
import { erasuresOf, isErasedSql } from './erased-rows.ts';
import { type StagingOptions, stagingSql } from './typing.ts';
import { type Unparsed, unparsedIn } from './unparsed.ts';

// A part is a Parquet file of one source's typed rows, from any number of bronze files.

/** Rows carry their numbers, and keeping them in order would hold finished ones in memory. The rest is what is quickest to write and read. */
const PART_FORMAT = `FORMAT parquet, PRESERVE_ORDER false, WRITE_BLOOM_FILTER false,
  PARQUET_VERSION v2, COMPRESSION lz4_raw, DICTIONARY_SIZE_LIMIT 1000`;

/** A SELECT of the part that holds a raw table's rows. */
export function partSql(source: Source, raw: string, options: StagingOptions = {}): string {
  const originals = replacedColumns(source).map((name) => [originalName(name), identifier(name)]);
  return stagingSql(
    { ...source, derived: { ...source.derived, ...Object.fromEntries(originals) } },
    raw,
    options,
  );
}

export const copyToPart = (source: Source, select: string, path: string): string =>
  `COPY (${select}) TO ${literal(path)} (${PART_FORMAT}, ${dictionaryLimit(columnNames(source).length)})`;

export const partKey = ({ dataset, run }: RunContext, source: Source, name: string): string =>
  `${stagedFolder(dataset.name)}/${source.name}/${run.id}-${name}.parquet`;

/** A part that is still a local file. */
export interface LocalPart {
  readonly path: string;
  /** Tells it from the run's other parts of the source. */
  readonly name: string;
  /** The tables that it is for. One without rows counts too: as a snapshot, it says that every row is gone. */
  readonly ids: readonly number[];
  /** Its fields, if it is a plain copy of a Parquet file. */
  readonly copied?: CopiedFields;
  /** Whether its erased rows are taken out elsewhere. @default false */
  readonly skipsSifting?: boolean;
  /** The erased rows of the same files, if the source may be a parent or a child. */
  readonly parents?: ErasedParents;
}

/** A SELECT of the rows of parts that are plain copies, all read in one way. They are derived and judged as they are read. */
export function selectCopies(
  source: Source,
  copies: readonly Copy[],
  { fields: copied, batchColumn }: NonNullable<StagedRows['copy']>,
): string {
  return stagingSql(source, rawOfCopies(copies, copied, source.fields), {
    batchColumn,
    exact: exactIn(copied, source.fields),
  });
}

/** Whether the source's expressions may be left until its rows are read. A stored part would not keep a collation. */
export async function isDeterministic({ derived = {}, invalid = {} }: Source): Promise<boolean> {
  const parsed = await parseSelects(
    [...Object.values(derived), ...Object.values(invalid)].map((sql) => `SELECT ${sql}`),
  );
  if (parsed.length === 0) return true;
  const functions = await functionsOfDuckDb();
  const isUnsteady = (node: Expression): boolean =>
    node.class === 'COLLATE' || Boolean(node.subquery || volatileIn(node, functions));
  return parsed.every(({ tree }) => tree && !nodesIn(tree).some(isUnsteady));
}

export interface StoredRows extends StagedRows {
  /** Absent if every value could be parsed. */
  readonly unparsed?: readonly Unparsed[];
  /** Whether erased rows were left out of its part. */
  readonly hadErased?: boolean;
}

/** The part without its erased rows, so that those never reach the lake. */
async function sifted(
  context: RunContext,
  session: Session,
  source: Source,
  local: LocalPart,
): Promise<LocalPart> {
  const isErased = !local.skipsSifting && isErasedSql(source, await erasuresOf(context), local.parents);
  if (!isErased) return local;
  const rows = `FROM ${rowsOf(context, source, local)}`;
  if ((await session.rows(`SELECT 1 ${rows} WHERE ${isErased} LIMIT 1`)).length === 0) return local;
  await local.parents?.add(session, source, `${rows} WHERE ${isErased}`);
  const path = session.scratchPath();
  await session.run(copyToPart(source, `${rows} WHERE NOT ${isErased}`, path));
  return { ...local, path, copied: undefined };
}

/** For use after FROM. */
function rowsOf(
  { dataset: { batchColumn } }: RunContext,
  source: Source,
  { path, ids, copied }: LocalPart,
): string {
  if (!copied) return `read_parquet(${fileList([path])}, hive_partitioning = false)`;
  return `(${selectCopies(
    source,
    ids.map((id) => ({ id, path })),
    { fields: copied, batchColumn },
  )})`;
}

/** Puts a part in the lake, and says what it holds of each table. */
export async function storePart(
  context: RunContext,
  session: Session,
  source: Source,
  given: LocalPart,
): Promise<StoredRows[]> {
  const { lake, dataset } = context;
  const local = await sifted(context, session, source, given);
  const { path, name, ids, copied } = local;
  const part = partKey(context, source, name);
  await lake.store.upload(path, part);

  const copy = copied && { fields: copied, batchColumn: dataset.batchColumn };
  const rows = rowsOf(context, source, local);
  const columnOrNull = (column: string | undefined): string => (column ? identifier(column) : 'NULL');
  const batch = columnOrNull(namesItsBatch(dataset, source) ? dataset.batchColumn : undefined);
  const select = `
    SELECT _file AS id, CAST(sum(rows) AS BIGINT) AS rows, sum(faulty) > 0 AS "hasUnparsed",
      coalesce(list_sort(list(CAST(batch AS VARCHAR)) FILTER (batch IS NOT NULL)), []) AS batches,
      coalesce(list_sort(list(CAST(link AS VARCHAR)) FILTER (batch IS NULL)), []) AS links
    FROM (
      SELECT _file, ${batch} AS batch, CASE WHEN ${batch} IS NULL THEN ${columnOrNull(source.link)} END AS link,
        count(*) AS rows, count(${copy ? 'NULL' : '_unparsed'}) AS faulty
      FROM ${rows} GROUP BY 1, 2, 3
    )
    GROUP BY _file`;
  const files = await manyRows<
    Pick<StagedRows, 'id' | 'rows' | 'batches' | 'links'> & { hasUnparsed: boolean }
  >(session, select);
  const found = new Map(files.map(({ hasUnparsed, ...file }) => [file.id, file]));
  const faults = files.some(({ hasUnparsed }) => hasUnparsed) ? await unparsedIn(session, source, rows) : [];
  const unparsed = groupBy(faults, ({ id }) => id);
  return ids.map((id) => ({
    id,
    rows: 0,
    batches: [],
    links: [],
    ...found.get(id),
    source: source.name,
    part,
    ...(copy && { copy }),
    ...(local !== given && { hadErased: true }),
    ...(unparsed.has(id) && { unparsed: unparsed.get(id) }),
  }));
}

/** A condition that picks the given files' rows from a part. */
export const amongFiles = (files: readonly Pick<StagedRows, 'id'>[]): string =>
  `_file IN (SELECT unnest(CAST(${literal(JSON.stringify(files.map(({ id }) => id)))} AS BIGINT[])))`;
