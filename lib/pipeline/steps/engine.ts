import { widthOf } from '../../define/dataset.ts';
import { tableDefinition } from '../../define/model.ts';
import { athenaEngine } from '../../engines/athena/engine.ts';
import { athenaLake, hasAthena } from '../../engines/athena/service.ts';
import { dataFolder, removeStaging } from '../../engines/athena/staging.ts';
import { duckdbEngine } from '../../engines/duckdb/engine.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import type { Workspace } from '../../engines/engine.ts';
import { stateFolder } from '../../state/lake.ts';
import { quarantine } from '../../state/ops-tables.ts';
import type { RunContext } from '../../state/run.ts';

/** Where runs on Athena keep their staging tables, and how far each task has got. */
export const stagingFolder = (dataset: string): string => `${stateFolder(dataset)}/athena`;

/** Gives `work` a session, and the run's engine for one task. */
export function withWorkspace<T>(
  { lake, dataset, run, deadline }: RunContext,
  task: number,
  work: (workspace: Workspace) => Promise<T>,
): Promise<T> {
  return withSession((session) => {
    if (run.engine !== 'athena') return work({ session, engine: duckdbEngine(session, lake.store) });
    const folder = `${stagingFolder(dataset.name)}/${run.id}-${task}`;
    return work({
      session,
      engine: athenaEngine({ lake: athenaLake(lake), runId: run.id, folder, deadline }, session),
    });
  }, widthOf(dataset));
}

/** Lists what the engine has staged for any run so far. The result removes just that. */
export async function findStaged({ lake, dataset }: RunContext): Promise<() => Promise<void>> {
  if (!hasAthena(lake)) return async () => {};
  const objects = await lake.store.list(stagingFolder(dataset.name));
  return () =>
    removeStaging(
      lake,
      objects.map(({ key }) => key),
    );
}

/** The folders in which the run's engine writes data files without being asked for each. */
export const engineFolders = ({ dataset, run }: RunContext): string[] =>
  run.engine === 'athena'
    ? [...dataset.models, quarantine].map((model) => dataFolder(tableDefinition(model), run.id))
    : [];
