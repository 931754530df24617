import { type Relation, tableDefinition } from '../../define/model.ts';
import { loadAthena } from '../../engines/athena/engine.ts';
import { athenaLake, hasAthena } from '../../engines/athena/service.ts';
import { dataFolder, removeStaging } from '../../engines/athena/staging.ts';
import { duckdbEngine } from '../../engines/duckdb/engine.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import type { Loaded } from '../../engines/engine.ts';
import { stateFolder } from '../../state/lake.ts';
import type { RunContext } from '../../state/run.ts';

/** Where runs on Athena keep their staging tables, and how far each task has got. */
export const stagingFolder = (dataset: string): string => `${stateFolder(dataset)}/athena`;

/** The run's engine, ready to build a task's relations. `fill` puts what they read in the session. */
export async function loadEngine<Findings>(
  { lake, dataset, run, deadline }: RunContext,
  task: number,
  session: Session,
  relations: readonly Relation[],
  fill: () => Promise<Findings>,
): Promise<Loaded<Findings>> {
  if (run.engine !== 'athena') return { findings: await fill(), engine: duckdbEngine(session, lake.store) };
  const folder = `${stagingFolder(dataset.name)}/${run.id}-${task}`;
  return loadAthena({ lake: athenaLake(lake), runId: run.id, folder, deadline }, session, relations, fill);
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
  run.engine === 'athena' ? dataset.models.map((model) => dataFolder(tableDefinition(model), run.id)) : [];
