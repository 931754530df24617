import { rawOfCopies } from '../../bronze/direct/copy.ts';
import { isIgnored, recognise } from '../../bronze/recognise.ts';
import { orRefusal, UnreadableFile } from '../../bronze/unreadable.ts';
import { allowLenientParsing, runLeniently } from '../../bronze/values/lenient-parsing.ts';
import { groupBy, sum } from '../../collections.ts';
import type { Dataset } from '../../define/dataset.ts';
import { widthOf } from '../../define/dataset.ts';
import { isSourceColumnName } from '../../define/names.ts';
import type { Source } from '../../define/source.ts';
import { type Types, typesOf } from '../../engines/duckdb/describe.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { selectStored } from '../../engines/duckdb/stored-parquet.ts';
import { MAX_SAMPLES } from '../../engines/samples.ts';
import type { CheckResult } from '../../state/check-result.ts';
import type { FirstStaging, LedgerFile, StagedRows } from '../../state/ledger-file.ts';
import type { RunContext } from '../../state/run.ts';
import { retyping } from './retyping.ts';
import { amongFiles, copyToPart, type LocalPart, storePart } from './staged-part.ts';
import { unparsedWarnings } from './unparsed.ts';

// Some rows cannot be read from bronze again: those that a rollback holds, and those of a file that is now
// rejected. When staging changes, the plan takes all rows from their sources, and these are then carried over.

const NO_SOURCE = '';

/** The file with its rows taken from their sources, since they cannot be read beside rows that are staged in another way. */
export function withoutSources(file: LedgerFile, lacksOriginals: boolean): LedgerFile {
  const staged = file.staged.map(({ id, member, source, part, rows, copy, first }): StagedRows => {
    const kept = first ?? { source, part, rows, copy, ...(lacksOriginals && { lacksOriginals }) };
    return { id, member, source: NO_SOURCE, part: kept.part, rows: 0, batches: [], links: [], first: kept };
  });
  return { ...file, staged };
}

interface Stray extends FirstStaging {
  readonly id: number;
  /** It ends with its member's name. */
  readonly path: string;
}

/** Of the strays in one part. */
interface Restaged {
  readonly staged: readonly StagedRows[];
  readonly notes: readonly { readonly rows: number; readonly message: string }[];
}

export interface CarriedOver {
  /** The files whose rows have a source again. */
  readonly files: readonly LedgerFile[];
  readonly checks: readonly CheckResult[];
}

/**
 * Stages the rows that have no source anew, always from their first staging, so that undoing a change undoes its loss.
 * A run that is erasing gets them all, since it must see an erased row to find the rows within it.
 */
export async function carryOver(
  context: RunContext,
  files: readonly LedgerFile[],
  { isErasing }: { readonly isErasing: boolean },
): Promise<CarriedOver> {
  const holders = files.filter(({ staged }) => staged.some(({ source }) => source === NO_SOURCE));
  const strays = holders.flatMap(({ path, staged }) =>
    staged.flatMap(({ id, member, source, first }) =>
      first && source === NO_SOURCE ? [{ ...first, id, path: member ? `${path}/${member}` : path }] : [],
    ),
  );
  const outcomes: Restaged[] = [];
  for (const group of groupBy(strays, ({ part }) => part).values()) {
    outcomes.push(
      await carryPart(context, group, { name: `carried-${outcomes.length}`, skipsSifting: isErasing }),
    );
  }

  const carried = new Map(outcomes.flatMap(({ staged }) => staged).map((rows) => [rows.id, rows]));
  const notes = outcomes.flatMap((outcome) => outcome.notes);
  const check: CheckResult = {
    table: context.dataset.name,
    name: 'held and kept rows fit the sources',
    level: 'warning',
    failedRows: sum(notes, ({ rows }) => rows),
    samples: notes.slice(0, MAX_SAMPLES).map(({ message }) => message),
  };
  return {
    files: holders
      .filter(({ staged }) => staged.some(({ id }) => carried.has(id)))
      .map((file) => ({
        ...file,
        staged: file.staged.map((rows) => ({ ...rows, ...carried.get(rows.id) })),
      })),
    checks: strays.length > 0 ? [check] : [],
  };
}

function carryPart(
  context: RunContext,
  strays: readonly Stray[],
  storing: Pick<LocalPart, 'name' | 'skipsSifting'>,
): Promise<Restaged> {
  const { lake, dataset } = context;
  const { id, part, copy, lacksOriginals = false } = strays[0] as Stray;
  return withSession(async (session) => {
    allowLenientParsing(session);
    const select = copy
      ? `SELECT * FROM ${rawOfCopies([{ id, path: await lake.store.localPath(part) }], copy.fields, Object.keys(copy.fields))}`
      : await selectStored(lake.store, [part]);
    const types = await typesOf(session, select);
    const sources = await Promise.all(strays.map((stray) => sourceOf(dataset, stray, types)));
    const staged: StagedRows[] = [];
    const notes: Restaged['notes'][number][] = [];
    for (const source of new Set(sources)) {
      const own = strays.filter((_, at) => sources[at] === source);
      const note = (words: (stray: Stray) => string): void => {
        for (const stray of own) notes.push({ rows: stray.rows, message: `${stray.path}: ${words(stray)}` });
      };
      if (!source) {
        note(
          (stray) =>
            `No source takes the rows that were read from it as ${stray.source}, so they do not count. They are stored until one does.`,
        );
        continue;
      }
      const earlier = {
        select: `${select} WHERE ${amongFiles(own)}`,
        types,
        lacksOriginals,
        isCopy: copy !== undefined,
      };
      const retyped = await retyping(session, source, earlier, dataset.batchColumn);
      if (retyped.lacking.length > 0) {
        note(
          () =>
            `Its rows cannot be read from bronze again, so they have no ${retyped.lacking.join(', ')}. Put the good file back to fill that in.`,
        );
      }
      const path = session.scratchPath();
      // A value that is ambiguous becomes NULL with the usual warning: there is no file to reject.
      await runLeniently(session, (parseLeniently) =>
        copyToPart(source, retyped.select(parseLeniently), path),
      );
      const ids = own.map((stray) => stray.id);
      for (const { unparsed = [], hadErased: _, ...rows } of await storePart(context, session, source, {
        ...storing,
        path,
        ids,
      })) {
        staged.push(rows);
        const file = own.find((stray) => stray.id === rows.id)?.path;
        for (const { count, message } of unparsedWarnings(unparsed))
          notes.push({ rows: count, message: `${file}: ${message}` });
      }
    }
    return { staged, notes };
  }, widthOf(context.dataset));
}

/** The source of the same name, else the one that would take a file with that path and those columns. */
async function sourceOf(
  dataset: Dataset,
  { path, source }: Stray,
  types: Types,
): Promise<Source | undefined> {
  if (isIgnored(path, dataset)) return undefined;
  const columns = [...types.keys()].filter((name) => isSourceColumnName(name));
  const found =
    dataset.sources.find(({ name }) => name === source) ??
    (await orRefusal(() => recognise(path, columns, dataset)));
  return found instanceof UnreadableFile ? undefined : found;
}
