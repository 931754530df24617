import type { Graph } from '../define/graph.ts';
import { inBuildOrder, isBatched, isModel } from '../define/graph.ts';
import { inputName } from '../define/inputs.ts';
import { qualifiedName } from '../define/model.ts';
import { historyName, stagedName } from '../define/source.ts';
import type { EngineName } from '../engines/engine.ts';
import { followsFromItsFiles } from '../sources/source-task.ts';
import { analyse, inputNames } from './algebra/analysis.ts';
import type { Update } from './planner.ts';
import { planUpdate } from './planner.ts';
import { unsteadinessOf } from './unsteadiness.ts';

/** How a few changed rows of one input reach a table. */
export interface Route {
  /** A source's table, a model, or a step that is built batch by batch. */
  readonly input: string;
  readonly update: Exclude<Update, 'skipped'>;
  /** For `rows`: the columns by which affected groups are computed again. Absent if the changed rows simply pass through. */
  readonly groups?: readonly string[];
  /** For `whole`: what makes it so, and the line of SQL that has it. */
  readonly reason?: string;
  readonly sql?: string;
}

export interface Explanation {
  /** `database.table` */
  readonly table: string;
  /** If it has batches, of which only those that a change touches are updated. */
  readonly batchColumn?: string;
  readonly inputs: readonly Route[];
}

/** Asks the planner what it would do, for each input of each table. */
export async function explain(graph: Graph, engine?: EngineName): Promise<Explanation[]> {
  const explanations = inBuildOrder(graph, graph.models)
    .filter(isModel)
    .map(async (model) => {
      const inBatch = isBatched(graph, model);
      const [facts, unsteadiness] = [
        await analyse(graph, model, inBatch),
        await unsteadinessOf(graph, model),
      ];
      const inputs = inputNames(graph, model, inBatch).map((name): Route => {
        const outside = graph.inputs?.find((each) => inputName(each) === name);
        const input = outside ? qualifiedName(outside) : name;
        const doubt =
          engine === 'athena'
            ? 'the Athena engine follows no rows'
            : (unsteadiness ?? whyUntold(graph, input));
        const plan = planUpdate({ model, doubt, inputs: new Map([[name, 'few']]), facts });
        if (plan.update === 'whole')
          return { input, update: 'whole', reason: plan.reason.what, sql: plan.reason.line };
        return { input, update: 'rows', ...('columns' in plan && { groups: plan.columns }) };
      });
      return { table: qualifiedName(model), ...(inBatch && { batchColumn: graph.batchColumn }), inputs };
    });
  return Promise.all(explanations);
}

/** Why a source's table cannot say which of its rows have changed. */
function whyUntold({ sources }: Graph, input: string): string | undefined {
  const source = sources.find((each) => [stagedName(each), historyName(each)].includes(input));
  if (!source) return undefined;
  if (source.parent) return 'its rows follow their parents';
  if (source.snapshot) return 'each snapshot replaces all rows';
  if (!followsFromItsFiles(source)) return `a source with ${source.link ? 'a link' : 'lookups'} is read anew`;
  return input === historyName(source) ? 'a history is worked out anew' : undefined;
}
