import { setImmediate } from 'node:timers/promises';
import { tooManyMembers } from '../../bronze/archives/zip.ts';
import { type Bytes, digestOf } from '../../bronze/bytes.ts';
import { decoder, type Table } from '../../bronze/decode.ts';
import { DIRECT_SIZES } from '../../bronze/direct/open.ts';
import { fieldsOf, unreadAmong } from '../../bronze/fields.ts';
import { LIMITS } from '../../bronze/limits.ts';
import { isNamedAsManifest, listedIn } from '../../bronze/manifests.ts';
import { folderValues, snakeCase } from '../../bronze/names.ts';
import { type RawTable, rawTable } from '../../bronze/raw-table.ts';
import { readAhead } from '../../bronze/read-ahead.ts';
import { isAskedFor, isIgnored } from '../../bronze/recognise.ts';
import { inTurn } from '../../bronze/turns.ts';
import { ArchivedFile, UnreadableFile } from '../../bronze/unreadable.ts';
import { allowLenientParsing, runLeniently } from '../../bronze/values/lenient-parsing.ts';
import { allOf, memoised } from '../../collections.ts';
import type { Dataset } from '../../define/dataset.ts';
import { widthOf } from '../../define/dataset.ts';
import type { Source } from '../../define/source.ts';
import { type Session, useOneThread, withSession } from '../../engines/duckdb/session.ts';
import { readsManifests } from '../../sources/awaited-files.ts';
import { erasedParents } from '../../sources/staging/erased-children.ts';
import { erasuresOf, withoutErasedWords } from '../../sources/staging/erased-rows.ts';
import type { FileToStage } from '../../sources/staging/file-to-stage.ts';
import { stageDirectly } from '../../sources/staging/stage-directly.ts';
import {
  entryFor,
  type Opened,
  type Results,
  type StagedFiles,
} from '../../sources/staging/stage-outcome.ts';
import { copyToPart, type LocalPart, partSql, storePart } from '../../sources/staging/staged-part.ts';
import type { Erasures } from '../../state/erasures.ts';
import type { LedgerFile, StagedRows } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { stepOutput } from '../../state/step-output.ts';
import { thresholdsOf } from '../../state/thresholds.ts';
import { byKind, stagingTask } from './plan.ts';

export interface Staging {
  /** The ledger's entries for the task's files. */
  readonly files: readonly LedgerFile[];
  /** The paths of those that were parsed, with or without success. */
  readonly parsed: readonly string[];
  /** The columns that they have and Pitwall does not read, as `source.column`. */
  readonly unreadFields: readonly string[];
}

export const stagingResult = stepOutput<Staging>('staging-result');

const MAX_BUSY_MILLIS = 2;

/** All that the task's files hold of one source. */
interface Gathered {
  readonly table: RawTable;
  readonly columns: Set<string>;
}

/** Turns one task's files into typed Parquet. */
export async function stage(
  context: RunContext,
  task: number,
  sizes = { ...DIRECT_SIZES, minBytes: thresholdsOf(context.run).directBytes },
): Promise<void> {
  const outcomes: StagedFiles[] = [];
  const others: FileToStage[] = [];
  for (const file of await stagingTask.read(context, task)) {
    const outcome = file.size > sizes.minBytes && (await stageDirectly(context, file, sizes));
    if (outcome) outcomes.push(outcome);
    else others.push(file);
    if (outcome) context.onDone?.();
  }
  if (others.length > 0) outcomes.push(...(await stageTolerantly(context, task, others)));

  const erasures = await erasuresOf(context);
  const staging: Staging = {
    files: outcomes.flatMap(({ opened, results }) =>
      opened.map((each) => withoutErasedWords(entryFor(each, results), erasures)),
    ),
    unreadFields: outcomes.flatMap(({ seen }) =>
      seen.flatMap(([source, columns]) => unreadFieldsOf(source, columns)),
    ),
    parsed: outcomes.flatMap(({ opened }) =>
      opened.flatMap(({ file, outcome }) => (outcome ? file.path : [])),
    ),
  };
  await stagingResult.write(context, staging, task);
}

/** Parses files in Node, one kind after another, so that DuckDB types the rows of each while the next is parsed. */
function stageTolerantly(
  context: RunContext,
  task: number,
  files: readonly FileToStage[],
): Promise<StagedFiles[]> {
  const kinds = byKind(context.dataset, files);
  return withSession(async (session) => {
    if (files.every(({ size }) => size <= DIRECT_SIZES.minBytes)) await useOneThread(session);
    allowLenientParsing(session);
    return allOf(kinds.map((alike, index) => stageTogether(context, session, `${task}-${index}`, alike)));
  }, widthOf(context.dataset));
}

/** Makes a part of this name for each source that the files have rows of. */
async function stageTogether(
  context: RunContext,
  session: Session,
  name: string,
  files: readonly FileToStage[],
): Promise<StagedFiles> {
  const sources = new Map<Source, Gathered>();
  const open = opener(context.dataset, await erasuresOf(context), session, sources);
  const opened: Opened[] = [];
  await inTurn(async () => {
    let paused = 0;
    for await (const [file, bytes] of readAhead(context.lake.store, files, session.scratchPath)) {
      opened.push(await open(file, bytes));
      context.onDone?.();
      // Lets those who have had their turn send their next statement.
      if (Date.now() - paused > MAX_BUSY_MILLIS) paused = await setImmediate(Date.now());
    }
  });

  const parents = erasedParents(opened.map(({ outcome }) => outcome?.tables ?? []));
  const write = memoised(async (source: Source): Promise<Results> => {
    const parent = [...sources.keys()].find((each) => each.name === source.parent);
    if (parent) await write(parent);
    return writePart(context, session, { name, parents }, source, (sources.get(source) as Gathered).table);
  });
  const written = await allOf(Array.from(sources.keys(), write));
  return {
    opened,
    results: new Map(written.flatMap((each) => [...each])),
    seen: Array.from(sources, ([source, { columns }]) => [source, columns]),
  };
}

/** Opens a file and hands each of its tables to the raw table of its source. */
function opener(
  dataset: Dataset,
  erasures: Erasures,
  session: Session,
  sources: Map<Source, Gathered>,
): (file: FileToStage, bytes: Bytes | UnreadableFile) => Promise<Opened> {
  const decode = decoder(session, dataset);

  function add(id: number, { contents, path, source }: Table<Source>): void {
    const gathered = sources.get(source) ?? { table: rawTable(session, source), columns: new Set() };
    sources.set(source, gathered);
    gathered.table.add(id, contents, folderValues(path));
    for (const column of contents.columns) gathered.columns.add(column);
  }

  return async (file, bytes) => {
    const { previous } = file;
    if (bytes instanceof ArchivedFile && previous?.version === file.version && previous.hash)
      return { file, hash: previous.hash };
    if (bytes instanceof UnreadableFile) {
      return { file, hash: '', outcome: { tables: [], refusals: [{ cause: bytes.message }] } };
    }
    const hash = digestOf(bytes);
    if (hash === file.previous?.hash && !file.again) return { file, hash };
    if (erasures.contents.includes(hash))
      return { file, hash, outcome: { tables: [], refusals: [], passedOver: true } };
    if (isNamedAsManifest(file.path) && !isAskedFor(file.path, dataset, isNamedAsManifest)) {
      const lists = listedIn(bytes);
      if (lists || isIgnored(file.path, dataset))
        return {
          file,
          hash,
          outcome: {
            tables: [],
            refusals: [],
            passedOver: true,
            lists: readsManifests(dataset) ? lists : undefined,
          },
        };
    }
    const tables: Pick<StagedRows, 'id' | 'member'>[] = [];
    // A table that fails halfway leaves rows behind under its id, so no id is used twice.
    let tried = 0;
    const decoded = await decode(bytes, file.path, (table) => {
      if (tried === LIMITS.members) throw tooManyMembers();
      const id = file.id * LIMITS.members + tried++;
      add(id, table);
      tables.push({ id, member: table.member });
    });
    return { file, hash, outcome: { ...decoded, tables } };
  };
}

function unreadFieldsOf(source: Source, columns: Iterable<string>): string[] {
  const names = unreadAmong(columns, fieldsOf(source)).map(snakeCase).filter(Boolean);
  return [...new Set(names)].map((name) => `${source.name}.${name}`);
}

async function writePart(
  context: RunContext,
  session: Session,
  part: Pick<LocalPart, 'name' | 'parents'>,
  source: Source,
  table: RawTable,
): Promise<Results> {
  const path = session.scratchPath();
  const { batchColumn } = context.dataset;
  const findings = await table.scan((raw) =>
    runLeniently(session, (parseLeniently) =>
      copyToPart(source, partSql(source, raw, { parseLeniently, batchColumn, absent: table.absent() }), path),
    ),
  );
  const results: Results = new Map();
  for (const rows of await storePart(context, session, source, {
    ...part,
    path,
    ids: [...findings.keys()],
  })) {
    const found = findings.get(rows.id) ?? [];
    results.set(rows.id, found instanceof UnreadableFile ? found : { rows, warnings: found });
  }
  return results;
}
