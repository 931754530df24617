import { isReference } from '../define/graph.ts';
import { columnNames } from '../define/source.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { identifier, unionOf } from '../sql.ts';
import type { StagedFile } from '../state/ledger-file.ts';
import { byPrecedence } from '../state/ledger-file.ts';
import type { TaskContext } from '../state/task-context.ts';
import { followsRows } from '../state/thresholds.ts';
import { inBatches, keySpansBatches } from './batches.ts';
import type { Selection } from './candidates.ts';
import { countRows } from './candidates.ts';
import { winningOrder } from './deduplicate.ts';
import { identityOf, selectCandidates, selectValidated } from './row-status.ts';
import type { SourceTask } from './source-task.ts';
import { selectStaged } from './staged-rows.ts';
import { amongFiles } from './staging/staged-part.ts';
import { withEarlierValues } from './unchanged-values.ts';

/** `table` has each row whose status has changed, as `_was` and `_is`. One of them is NULL for a row that has come or gone. */
export type SourceChanges =
  { readonly extent: 'none' | 'many' } | { readonly extent: 'few'; readonly table: string };

/** Only the rows of new and removed files can have changed, and the rows that share a key with them. */
export async function findChanges(
  { lake, dataset, run }: TaskContext,
  session: Session,
  { previous }: SourceTask,
  { source, files, batches }: Required<Selection>,
): Promise<SourceChanges> {
  if (previous && files.length === 0 && !isReference(dataset, source))
    return { extent: previous.tallies.some((tally) => tally.source === source.name) ? 'many' : 'none' };
  const changes = previous?.sources[source.name];
  if (!changes) return { extent: 'many' };
  const isNew = new Set(changes.come);
  const [come, staying] = [files.filter(({ id }) => isNew.has(id)), files.filter(({ id }) => !isNew.has(id))];
  const { gone } = changes;
  if (come.length + gone.length === 0) return { extent: 'none' };
  const isFollowed =
    staying.length + gone.length > 0 &&
    followsRows(run, columnNames(source).length, countRows([...come, ...gone]), countRows(files));
  if (!isFollowed) return { extent: 'many' };

  const ranked = [...gone, ...files].sort(byPrecedence);
  // Each list is read apart: a part of then may also hold rows that have since been merged into another.
  async function candidates(some: readonly StagedFile[], join = ''): Promise<string> {
    const staged = `SELECT staged.* FROM (${await selectStaged(lake.store, source, some, ranked)}) AS staged ${join}`;
    return selectCandidates(
      dataset,
      source,
      selectValidated(dataset, source, staged, keySpansBatches(dataset, source) ? undefined : batches),
    );
  }
  const [moved, table] = [`_moved_${source.name}`, `_changes_${source.name}`];
  const sides = await Promise.all([come, gone].flatMap((some) => (some.length > 0 ? candidates(some) : [])));
  await session.run(`CREATE TABLE ${moved} AS ${unionOf(sides)}`);

  const sameKey = source.key.map(
    (name) =>
      `staged.${identifier(name)} ${source.required.includes(name) ? '=' : 'IS NOT DISTINCT FROM'} moved.${identifier(name)}`,
  );
  const rivals =
    sameKey.length > 0 && staying.length > 0
      ? `UNION ALL FROM (${await candidates(staying, `SEMI JOIN (FROM ${moved} WHERE _hash IS NOT NULL) AS moved ON ${sameKey.join(' AND ')}`)})`
      : '';
  const rivalry = ['_hash IS NULL', ...identityOf(dataset, source).map(identifier)].join(', ');
  const statusWithout = (absent: string): string => `CASE
    WHEN ${absent} THEN NULL
    WHEN _hash IS NOT NULL AND row_number() OVER (PARTITION BY ${absent}, ${rivalry} ORDER BY ${winningOrder(source)}) > 1 THEN 'superseded'
    ELSE _status END`;
  const versions = `SELECT *, ${amongFiles(come)} AS _has_come, ${amongFiles(gone)} AS _has_gone FROM (FROM ${moved} ${rivals})`;
  const [was, is] = [statusWithout('_has_come'), statusWithout('_has_gone')];
  // A row that takes values from earlier ones may change though its status does not, so it is given as it was and as it is.
  const filledWithout = (absent: string): string =>
    `(${withEarlierValues(source, `FROM _all WHERE NOT ${absent}`)})`;
  const compared =
    source.unchanged === undefined
      ? `SELECT *, ${was} AS _was, ${is} AS _is FROM (${versions})`
      : `WITH _all AS MATERIALIZED (${versions})
         SELECT *, ${was} AS _was, CAST(NULL AS VARCHAR) AS _is FROM ${filledWithout('_has_come')}
         UNION ALL SELECT *, NULL, ${is} FROM ${filledWithout('_has_gone')}`;
  await session.run(`
    CREATE TABLE ${table} AS FROM (${compared}) WHERE _was IS DISTINCT FROM _is AND ${inBatches('_batch', batches)}`);
  return { extent: 'few', table };
}
