import { groupBy, lazily, pack, sum } from '../collections.ts';
import { reads, relationsOf, sqlOf } from '../define/graph.ts';
import type { Lookup, Source } from '../define/source.ts';
import { columnNames, replacedPer, stagedName } from '../define/source.ts';
import type { Session } from '../engines/duckdb/session.ts';
import type { Workspace } from '../engines/engine.ts';
import { identifier } from '../sql.ts';
import type { StagedFile } from '../state/ledger-file.ts';
import type { TaskContext } from '../state/task-context.ts';
import { isCheaperToScan, isTooLargeToHold } from '../state/thresholds.ts';
import { lookUp, selectCandidates, selectValidated } from './row-status.ts';
import { deliveriesOf, selectReplaced, withSnapshots } from './snapshots.ts';
import { selectStaged } from './staged-rows.ts';
import { withEarlierValues } from './unchanged-values.ts';

/** Some of one source's rows. */
export interface Selection {
  readonly source: Source;
  /** In order of precedence. */
  readonly files: readonly StagedFile[];
  /** @default all of them */
  readonly batches?: readonly string[];
}

export const countRows = (files: readonly StagedFile[]): number => sum(files, (file) => file.rows);

export const rowsInLargestSource = (files: readonly StagedFile[]): number =>
  Math.max(0, ...Array.from(groupBy(files, ({ source }) => source).values(), countRows));

/** Holding rows pays for longer where several models read them. */
export function isLarge({ dataset, run }: TaskContext, { source, files }: Selection): boolean {
  const readers = relationsOf(dataset).filter((relation) => reads(dataset, relation, stagedName(source)));
  return (readers.length > 1 ? isTooLargeToHold : isCheaperToScan)(
    run,
    countRows(files),
    columnNames(source).length,
  );
}

/** Gives the engine the rows, ready for deduplication, under a name. */
export async function loadCandidates(
  context: TaskContext,
  { engine, session }: Workspace,
  name: string,
  selection: Selection,
): Promise<void> {
  const { lake, dataset } = context;
  const { source, files, batches } = selection;
  const pieces = files.length > 0 ? pack(files, engine.rowsInPiece, (file) => file.rows) : [[]];
  const staged = (some: readonly StagedFile[]): Promise<string> =>
    selectStaged(lake.store, source, some, files);
  const deliveries = source.snapshot && deliveriesOf(source, files);
  const within = lazily(async () => {
    const [per, table] = [replacedPer(source), `_replaced${name}`];
    if (!deliveries || !per) return undefined;
    for (const some of pieces) {
      const into = some === pieces[0] ? `CREATE TABLE ${table} AS` : `INSERT INTO ${table}`;
      await session.run(`${into} ${selectReplaced(await staged(some), deliveries, per)}`);
      if (pieces.length > 1) await lake.store.discardDownloads?.();
    }
    return { per, table };
  });
  async function validated(some: readonly StagedFile[]): Promise<string> {
    const [others, rows] = [await within(), await staged(some)];
    return selectValidated(
      dataset,
      source,
      deliveries ? withSnapshots(rows, deliveries, others) : rows,
      batches,
    );
  }
  const candidates = (rows: string): string =>
    withEarlierValues(source, selectCandidates(dataset, source, rows));

  if (source.lookups?.length) {
    const table = `_looked_up${name}`;
    await fillGaps(
      session,
      table,
      await validated(files),
      source.lookups.map((lookup) => ({ ...lookup, sql: sqlOf(dataset, lookup).slice('SELECT '.length) })),
    );
    return engine.define(name, candidates(`FROM ${table}`));
  }
  await engine.load(
    name,
    pieces.map((some) => async () => candidates(await validated(some))),
    isLarge(context, selection),
  );
}

async function fillGaps(
  session: Session,
  table: string,
  rows: string,
  lookups: readonly Lookup[],
): Promise<void> {
  const gaps = lookups.map(({ column }) => `count(${identifier(column)}) < count(*)`);
  const [found] = await session.rows<{ gaps: boolean[] }>(`
    CREATE TABLE ${table} AS ${rows};
    SELECT [${gaps.join(', ')}] AS gaps FROM ${table}`);
  const needed = lookups.filter((_, index) => found?.gaps[index]);
  if (needed.length > 0) await session.run(needed.map((lookup) => lookUp(table, lookup)).join(';'));
}
