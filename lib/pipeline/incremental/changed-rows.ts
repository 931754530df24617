import { allOf } from '../../collections.ts';
import type { Dataset } from '../../define/dataset.ts';
import type { Graph } from '../../define/graph.ts';
import { sourceTables } from '../../define/graph.ts';
import type { Source } from '../../define/source.ts';
import { columnNames, stagedName } from '../../define/source.ts';
import type { Buildable, Engine, Workspace } from '../../engines/engine.ts';
import { selectOver } from '../../engines/engine.ts';
import { literals } from '../../sql.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import { thresholdsOf } from '../../state/thresholds.ts';
import { countRows, loadCandidates } from '../rows/candidates.ts';
import type { Classified } from '../rows/classify.ts';
import { selectForModels, viewsOf } from '../rows/classify.ts';
import { deduplicate, sameRow } from '../rows/deduplicate.ts';
import type { TaskContext } from '../task-context.ts';
import type { TransformTask } from '../transform-task.ts';
import { changedFiles } from './before.ts';

/** The names under which the engine has the rows that a relation has gained and lost. */
export interface Delta {
  readonly added: string;
  readonly removed: string;
  /** How many it has gained, where they have been counted. */
  readonly rows?: number;
}

const deltaOf = (name: string): Delta => ({ added: `_added_${name}`, removed: `_removed_${name}` });

/** Following changes pays while they are few, or at most this share of the rows. */
const FEW_SHARE = 1 / 4;

/**
 * Finds the rows of a source whose status has changed since the last publication, if that can be told and they are few.
 * Returns the name of a table of them, in which `_was` and `_is` are NULL for a row that has come or gone.
 */
export async function findChanges(
  context: TaskContext,
  workspace: Workspace,
  task: TransformTask,
  now: Classified,
): Promise<string | undefined> {
  const { engine } = workspace;
  const { source, files, batches } = now;
  const then = task.before?.sources[source.name];
  const { comparedColumns, fewRows } = thresholdsOf(context.run);
  if (!then?.files.length || columnNames(source).length > comparedColumns) return undefined;
  const changed = changedFiles(then.files, files);
  if (countRows(changed) > Math.max(fewRows, FEW_SHARE * countRows(files))) return undefined;

  const winners = then.winners && then.files.filter(({ id }) => then.winners?.includes(id));
  const earlier = { source, batches, files: then.files };
  const superseded = {
    now: now.superseded,
    before:
      winners?.length === 0
        ? undefined
        : (await deduplicate(context, workspace, `_earlier_${source.name}`, earlier, winners)).superseded,
  };

  // A row of an unchanged file changes only if it is superseded now and was not, or the other way round.
  const flipped = await filesWithFlips(engine, superseded.before, superseded.now);
  const read = [...new Set([...changed, ...files.filter(({ id }) => flipped.has(id))])];
  const candidates = `_changing_${source.name}`;
  await loadCandidates(context, workspace, candidates, { source, batches, files: read });

  const status = (among: readonly StagedFile[], losers: string | undefined): string => {
    const ids = new Set(among.map(({ id }) => id));
    return `CASE
      WHEN candidate._file NOT IN (${literals([-1, ...read.flatMap(({ id }) => (ids.has(id) ? id : []))])}) THEN NULL
      WHEN ${losers ? `${losers}._winner IS NOT NULL` : 'false'} THEN 'superseded'
      ELSE _status END`;
  };
  // Unlike an EXISTS, which would hold all candidates in memory, joins let them stream.
  const joins = Object.values(superseded).map((losers) =>
    losers ? `LEFT JOIN ${losers} ON ${sameRow(losers)}` : '',
  );
  const name = `_changes_${source.name}`;
  const sql = `
    SELECT candidate.*, ${status(then.files, superseded.before)} AS _was, ${status(files, superseded.now)} AS _is
    FROM ${candidates} AS candidate ${joins.join(' ')} WHERE _was IS DISTINCT FROM _is`;
  await engine.create({ name, sql });
  return name;
}

/** The kept rows that a source has gained and lost, as a model sees them. */
export async function sourceDelta(
  dataset: Dataset,
  engine: Engine,
  task: TransformTask,
  source: Source,
  changes: string,
): Promise<Delta> {
  const delta = deltaOf(stagedName(source));
  const side = (status: string): string =>
    selectForModels(dataset, source, task.batches, `(SELECT * FROM ${changes} WHERE ${status} = 'kept')`);
  await engine.define(delta.added, side('_is'));
  await engine.define(delta.removed, side('_was'));
  return delta;
}

async function filesWithFlips(
  engine: Engine,
  ...tables: readonly (string | undefined)[]
): Promise<Set<number>> {
  const selects = tables.flatMap((table) => (table ? `SELECT _file, _row FROM ${table}` : []));
  if (selects.length === 0) return new Set();
  const rows = await engine.rows<{ id: number }>(`
    SELECT DISTINCT CAST(_file AS DOUBLE) AS id FROM (${selects.join(' UNION ALL ')})
    GROUP BY _file, _row HAVING count(*) = 1`);
  return new Set(rows.map(({ id }) => id));
}

/** What a row-wise relation makes of the changes to its input. */
export async function relationDelta(
  graph: Graph,
  engine: Engine,
  relation: Buildable,
  input: string,
  changes: Delta,
): Promise<Delta> {
  const delta = deltaOf(relation.name);
  const mapped = (side: 'added' | 'removed'): Promise<number> => {
    const rows = `FROM ${changes[side]}`;
    const sql = selectOver(
      relation,
      sourceTables(graph).has(input) ? viewsOf(graph, input, rows) : [[input, rows]],
    );
    return engine.create({ name: delta[side], sql, shownAs: relation.name });
  };
  const [rows] = await allOf([mapped('added'), mapped('removed')]);
  return { ...delta, rows };
}
