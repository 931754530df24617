import type { EngineName } from '../engines/engine.ts';
import { bindSources, withDateBatches } from './bind-sources.ts';
import { bindTables } from './bind-tables.ts';
import { type Script, withBinder } from './binder.ts';
import { compile, type LoadedDefinition } from './compile.ts';
import { faultsOfSources, faultsOfTables } from './faults.ts';
import { type Graph, graphOf, inBuildOrder, relationsOf, upstreamOf } from './graph.ts';
import { withSettings } from './settings.ts';
import type { SqlFile } from './sql-folder.ts';

/** A definition as its author wrote it, with the SQL of its files put in. */
export interface Draft {
  readonly definition: LoadedDefinition;
  readonly module: Script;
  readonly files: readonly SqlFile[];
}

export interface Completion {
  /** Unless there are faults, each of its tables has all its columns. */
  readonly definition: LoadedDefinition;
  readonly faults: readonly string[];
}

/** What the config says of the dataset. */
interface Configured {
  readonly settings?: Readonly<Record<string, string | number>>;
  readonly engine?: EngineName;
}

/** Binds the SQL of sources, tables and checks, and infers columns. A column's type may depend on a setting's value. */
export async function complete(draft: Draft, { settings, engine }: Configured = {}): Promise<Completion> {
  const definition = await withDateBatches(draft.definition);
  const graph = await graphOf(withSettings(compile(definition), settings));
  const early = [...faultsOfSources(graph), ...cycles(graph)];
  if (early.length > 0) return { definition, faults: early };

  const { files, module } = draft;
  const { result: tables, faults } = await withBinder([...files, module], async (binder) => {
    if (!(await bindSources(binder, definition, graph))) return {};
    const [tables = {}, inFiles] = [definition.tables, files.map(({ name }) => name)];
    return bindTables({ binder, graph, tables, inFiles, settings, runsOnAthena: engine === 'athena' });
  });
  const completed = { ...definition, tables };
  if (faults.length > 0) return { definition, faults };
  return {
    definition: completed,
    faults: faultsOfTables(await graphOf(withSettings(compile(completed), settings))),
  };
}

function cycles(graph: Graph): string[] {
  const circular = relationsOf(graph).filter((relation) =>
    inBuildOrder(graph, [relation]).some((each) => upstreamOf(graph, each).includes(relation)),
  );
  const names = circular.map(({ name }) => name).join(', ');
  if (names === '') return [];
  const source = graph.sources.find(({ name }) => circular.some((relation) => relation.name === name));
  const hint = source ? ` The rows of the source ${source.name} are staged_${source.name}.` : '';
  return [`These tables read themselves, directly or through one another: ${names}. Break the cycle.${hint}`];
}
