import { groupBy } from '../../collections.ts';
import { type Dataset, widthOf } from '../../define/dataset.ts';
import { ancestorsOf } from '../../define/graph.ts';
import type { Source } from '../../define/source.ts';
import { type Session, withSession } from '../../engines/duckdb/session.ts';
import { selectStored } from '../../engines/duckdb/stored-parquet.ts';
import type { Erasures } from '../../state/erasures.ts';
import {
  inOrderOfPrecedence,
  type LedgerFile,
  type StagedFile,
  type StagedRows,
} from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { type ErasedParents, erasedParents } from './erased-children.ts';
import { isErasedSql, withoutErasedWords, withoutQuotes } from './erased-rows.ts';
import { amongFiles, copyToPart, partKey, selectCopies, storePart } from './staged-part.ts';

export interface Erased {
  /** Every entry of the ledger, as it now is. */
  readonly files: readonly LedgerFile[];
  /** The rows that were taken from files which stay, so that the tables can lose just those. */
  readonly gone: readonly StagedFile[];
}

interface Part {
  readonly source: Source;
  /** The rows in it that the ledger still has. */
  readonly live: readonly StagedRows[];
}

/** Those that no source takes are left out. */
export function partsWithParentsFirst(dataset: Dataset, files: readonly LedgerFile[]): Part[] {
  const depthOf = ({ source }: Part): number => ancestorsOf(dataset, source).length;
  const byPart = groupBy(
    files.flatMap(({ staged }) => staged),
    ({ part }) => part,
  );
  return [...byPart.values()]
    .flatMap((live) => {
      const source = dataset.sources.find(({ name }) => name === live[0]?.source);
      return source ? { source, live } : [];
    })
    .sort((a, b) => depthOf(a) - depthOf(b));
}

/** A SELECT of all that is in the part of these rows. */
export async function selectPart(
  { lake }: RunContext,
  source: Source,
  { id, part, copy }: StagedRows,
): Promise<string> {
  return copy
    ? selectCopies(source, [{ id, path: await lake.store.localPath(part) }], copy)
    : selectStored(lake.store, [part]);
}

/** Writes anew each part that has erased rows. */
export function eraseFromParts(
  context: RunContext,
  erasures: Erasures,
  entries: readonly LedgerFile[],
): Promise<Erased> {
  const { dataset } = context;
  const staying = entries.map((file) =>
    erasures.paths.includes(file.path)
      ? { ...file, staged: [], warnings: undefined, rejected: undefined, passedOver: true }
      : file,
  );
  return withSession(async (session) => {
    const [rewritten, losses] = [
      new Map<number, StagedRows>(),
      new Map<number, Pick<StagedRows, 'part' | 'rows'>>(),
    ];
    const parents = erasedParents(staying.map(({ staged }) => staged));
    for (const [index, part] of partsWithParentsFirst(dataset, staying).entries()) {
      const found = await eraseFromPart(context, session, erasures, {
        ...part,
        parents,
        name: `erased-${index}`,
      });
      for (const rows of found?.staged ?? []) rewritten.set(rows.id, rows);
      for (const { id, ...loss } of found?.losses ?? []) losses.set(id, loss);
    }

    const files = staying.map((file): LedgerFile => {
      const hasLost = file.staged.some(({ id }) => losses.has(id));
      const warnings = hasLost
        ? file.warnings?.map((each) => ({ ...each, message: withoutQuotes(each.message) }))
        : file.warnings;
      // An earlier staging of carried rows would be a second copy.
      const staged = file.staged.map((rows) =>
        rows.source
          ? {
              ...rows,
              first: undefined,
              ...(rewritten.has(rows.id) && { copy: undefined, ...rewritten.get(rows.id) }),
            }
          : rows,
      );
      return withoutErasedWords({ ...file, staged, warnings }, erasures);
    });
    const gone = inOrderOfPrecedence(staying, dataset.sources).flatMap((file) =>
      losses.has(file.id)
        ? { ...file, ...losses.get(file.id), id: -1 - file.id, partOf: file.id, copy: undefined }
        : [],
    );
    return { files, gone };
  }, widthOf(dataset));
}

interface PartToErase extends Part {
  readonly parents: ErasedParents;
  /** For what is written in its place. */
  readonly name: string;
}

async function eraseFromPart(
  context: RunContext,
  session: Session,
  erasures: Erasures,
  { source, live, parents, name }: PartToErase,
): Promise<{ staged: StagedRows[]; losses: Pick<StagedRows, 'id' | 'part' | 'rows'>[] } | undefined> {
  const isErased = isErasedSql(source, erasures, parents) ?? 'false';
  const [all, isLive] = [
    `FROM (${await selectPart(context, source, live[0] as StagedRows)})`,
    amongFiles(live),
  ];
  // A part may also hold the rows of files that have since been replaced, or that are erased.
  const found = await session.rows<{ id: number; rows: number; isLive: boolean }>(`
    SELECT CAST(_file AS DOUBLE) AS id, CAST(count(*) AS DOUBLE) AS rows, bool_or(${isLive}) AS "isLive" ${all}
    WHERE ${isErased} ${erasures.paths.length > 0 ? `OR NOT ${isLive}` : ''} GROUP BY 1`);
  if (found.length === 0) return undefined;
  await parents.add(session, source, `${all} WHERE ${isErased}`);

  const [kept, lost, part] = [
    session.scratchPath(),
    session.scratchPath(),
    partKey(context, source, `${name}-gone`),
  ];
  await session.run(copyToPart(source, `${all} WHERE ${isLive} AND NOT ${isErased}`, kept));
  await session.run(
    copyToPart(source, `SELECT * REPLACE (-1 - _file AS _file) ${all} WHERE ${isLive} AND ${isErased}`, lost),
  );
  await context.lake.store.upload(lost, part);
  const staged = await storePart(context, session, source, {
    path: kept,
    name,
    ids: live.map(({ id }) => id),
    skipsSifting: true,
  });
  return {
    staged: staged.map(({ unparsed: _, ...rows }) => rows),
    losses: found.flatMap(({ id, rows, isLive: counts }) => (counts ? { id, rows, part } : [])),
  };
}
