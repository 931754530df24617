import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { digesting } from '../../bronze/direct/digesting.ts';
import { type DirectFile, type DirectSizes, openDirectly } from '../../bronze/direct/open.ts';
import { NeedsTolerance, type Piece } from '../../bronze/direct/piece.ts';
import { LIMITS } from '../../bronze/limits.ts';
import { blameFile, UnreadableFile } from '../../bronze/unreadable.ts';
import { allowLenientParsing, type LenientParse, leniently } from '../../bronze/values/lenient-parsing.ts';
import { type Nulled, nulledWarnings } from '../../bronze/warnings.ts';
import { allOf } from '../../collections.ts';
import type { Source } from '../../define/source.ts';
import { type Session, withSession } from '../../engines/duckdb/session.ts';
import { hasCode, messageOf } from '../../errors.ts';
import type { RunContext } from '../../state/run.ts';
import { ObjectChanged } from '../../storage/chunks.ts';
import { Archived } from '../../storage/object-store.ts';
import { erasuresOf } from './erased-rows.ts';
import type { FileToStage } from './file-to-stage.ts';
import type { Results, StagedFiles } from './stage-outcome.ts';
import { copyToPart, isDeterministic, partKey, partSql, type StoredRows, storePart } from './staged-part.ts';

/** Node checks lines about as fast as three threads of DuckDB type them. */
const PIECES_AT_ONCE = Math.min(availableParallelism(), 3);

/** The staging of one file. */
interface Job {
  readonly context: RunContext;
  readonly session: Session;
  readonly file: FileToStage;
  readonly direct: DirectFile<Source>;
  /** The parts that it has put in the lake. */
  readonly parts: Set<string>;
}

/** Stages a large file with DuckDB's own readers, in a part for each piece. Undefined if it needs the tolerant ones. */
export async function stageDirectly(
  context: RunContext,
  file: FileToStage,
  sizes: DirectSizes,
): Promise<StagedFiles | undefined> {
  const { lake, dataset } = context;
  const parts = new Set<string>();
  try {
    const { store, digest } = digesting(lake.store, file);
    if (file.previous && !file.again && (await digest()) === file.previous.hash)
      return { opened: [{ file, hash: file.previous.hash }], results: new Map(), seen: [] };
    const { contents } = await erasuresOf(context);
    if (contents.length > 0 && contents.includes(await digest())) return undefined;
    return await withSession(async (plain) => {
      allowLenientParsing(plain);
      const session = declining(plain);
      const direct = await openDirectly(session, { store, dataset, object: file, path: file.path }, sizes);
      const job = { context, session, file, direct, parts };
      // A value may be spelled the usual way and still not exist, as 30 February does not.
      const results = await stageFile(job, true).catch((error: unknown) =>
        messageOf(error).startsWith('Conversion Error') ? stageFile(job, false) : Promise.reject(error),
      );
      const tables = Array.from(results.keys(), (id) => ({ id }));
      return {
        opened: [{ file, hash: await digest(), outcome: { tables, refusals: [] } }],
        results,
        seen: [[direct.source, direct.columns]],
      };
    });
  } catch (error) {
    if (!isForTolerantReaders(error)) throw error;
    await allOf(Array.from(parts, (part) => lake.store.remove(part)));
    return undefined;
  }
}

const isForTolerantReaders = (error: unknown): boolean =>
  [NeedsTolerance, ObjectChanged, Archived].some((kind) => error instanceof kind) ||
  hasCode(error, 'EACCES', 'EPERM');

/** What DuckDB cannot read, the tolerant readers read or explain. */
function declining(session: Session): Session {
  const decline = (error: unknown): never => {
    blameFile(error);
    throw new NeedsTolerance(messageOf(error));
  };
  return {
    ...session,
    run: (sql) => session.run(sql).catch(decline),
    rows: <T>(sql: string) => session.rows<T>(sql).catch(decline),
  };
}

interface StagedPiece {
  readonly rows: readonly StoredRows[];
  readonly nulled: readonly Nulled[];
}

async function stageFile(job: Job, exactly: boolean): Promise<Results> {
  const { direct } = job;
  const id = job.file.id * LIMITS.members;
  let [pieces, passes]: [StagedPiece[], number] = [[], 0];
  // There is a second pass if some cell puts its neighbours in doubt, and then no spelling is sure.
  const findings = await leniently(async (parseLeniently) => {
    pieces = await stagePieces(job, direct.pieces(exactly && passes++ === 0), parseLeniently);
  });
  const found = findings.get(id) ?? [];
  if (found instanceof UnreadableFile) return new Map([[id, found]]);

  const staged = pieces.flatMap(({ rows }) => rows);
  if (staged.length === 0) throw new NeedsTolerance();
  const warnings = [...direct.warnings, ...nulledWarnings(pieces.flatMap(({ nulled }) => nulled)), ...found];
  return new Map(
    staged.map((rows, index) => [
      rows.id,
      index === 0 ? { rows, warnings } : { rows: { ...rows, continues: true }, warnings: [] },
    ]),
  );
}

async function stagePieces(
  job: Job,
  pieces: AsyncIterable<Piece>,
  parseLeniently: LenientParse,
): Promise<StagedPiece[]> {
  const begun: Promise<StagedPiece>[] = [];
  try {
    for await (const piece of pieces) {
      if (begun.length === LIMITS.members) throw new NeedsTolerance();
      const staged = stagePiece(job, piece, begun.length, parseLeniently);
      // A failure is thrown in its turn, below.
      staged.catch(() => {});
      begun.push(staged);
      await begun.at(-PIECES_AT_ONCE - 1);
    }
  } finally {
    await Promise.allSettled(begun);
  }
  return Promise.all(begun);
}

async function stagePiece(
  { context, session, file, direct, parts }: Job,
  piece: Piece,
  index: number,
  parseLeniently: LenientParse,
): Promise<StagedPiece> {
  const { source } = direct;
  // The lenient parser weighs a file's cells together, so it must see all pieces under one id.
  const first = file.id * LIMITS.members;
  const [id, name] = [first + index, `${file.id}.${index}`];
  const nulled = await piece.nulled();
  parts.add(partKey(context, source, name));
  if (piece.copy && (await isDeterministic(source))) {
    return {
      nulled,
      rows: await storePart(context, session, source, {
        path: piece.path,
        name,
        ids: [id],
        copied: piece.copy,
      }),
    };
  }

  const options = { parseLeniently, batchColumn: context.dataset.batchColumn, exact: piece.exact };
  const typed = partSql(source, `(SELECT CAST(${first} AS BIGINT) AS _file, * FROM ${piece.raw})`, options);
  const path = session.scratchPath();
  await session.run(
    copyToPart(source, `SELECT * REPLACE (CAST(${id} AS BIGINT) AS _file) FROM (${typed})`, path),
  );
  piece.discard();
  const rows = await storePart(context, session, source, { path, name, ids: [id] });
  rmSync(path);
  return { nulled, rows };
}
