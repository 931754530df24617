import { lazily } from '../collections.ts';
import { fullNameOf, isLocated, stagedColumns } from '../define/graph.ts';
import { PROVENANCE } from '../define/provenance-demands.ts';
import { hasHistory, historyName, stagedName } from '../define/source.ts';
import { createDifference } from '../engines/duckdb/difference.ts';
import type { Session } from '../engines/duckdb/session.ts';
import { countRows } from '../sources/candidates.ts';
import type { SourceRows } from '../sources/classify.ts';
import { sameRow } from '../sources/deduplicate.ts';
import { selectForModels } from '../sources/model-view.ts';
import { classifiedName, selectValidated } from '../sources/row-status.ts';
import { followsFromItsFiles } from '../sources/source-task.ts';
import { selectStaged } from '../sources/staged-rows.ts';
import { identifier } from '../sql.ts';
import type { TaskContext } from '../state/task-context.ts';
import type { Changes, Input } from './input.ts';
import { changesOf } from './input.ts';

/** A source's kept rows and its history, by the names that models know them by. */
export function sourceInputs(
  context: TaskContext,
  session: Session,
  batches: readonly string[],
  rows: SourceRows,
): [string, Input][] {
  const { dataset, lake, run } = context;
  const { source, files } = rows;
  const [staged, history] = [stagedName(source), historyName(source)];
  const shown = (from: string, where: string): string =>
    selectForModels(dataset, source, batches, `(FROM ${from} WHERE ${where})`);

  async function load(): Promise<number> {
    await rows.classified();
    return countRows(files);
  }

  async function changes(): Promise<Changes> {
    const found = await rows.changes();
    if (found.extent !== 'few') return found;
    const [added, removed] = [shown(found.table, "_is = 'kept'"), shown(found.table, "_was = 'kept'")];
    const columns = [...stagedColumns(dataset, source), ...(isLocated(dataset, staged) ? PROVENANCE : [])];
    const difference = await createDifference(session, `_difference_${staged}`, columns, {
      added: [added],
      removed: [removed],
    });
    return changesOf(run, difference, countRows(files), async () => {
      await load();
      const staying = `${classifiedName(source)} AS candidate ANTI JOIN ${found.table} ON ${sameRow(found.table)}`;
      return `${shown(staying, "_status = 'kept'")} UNION ALL ${removed}`;
    });
  }

  async function loadedEmpty(table: string): Promise<string> {
    await load();
    return `FROM ${identifier(fullNameOf(dataset, table))} LIMIT 0`;
  }

  async function empty(): Promise<string> {
    if (!followsFromItsFiles(source)) return loadedEmpty(staged);
    return shown(
      `(${selectValidated(dataset, source, await selectStaged(lake.store, source, []), undefined)})`,
      'false',
    );
  }

  const versions: Input = {
    load,
    changes: async () => ({ extent: (await rows.changes()).extent === 'none' ? 'none' : 'many' }),
    empty: () => loadedEmpty(history),
  };
  return [
    [staged, { load, changes: lazily(changes), empty }],
    ...(hasHistory(source) ? [[history, versions] as [string, Input]] : []),
  ];
}
