import { batchColumnOf, type Dataset, widthOf } from '../define/dataset.ts';
import {
  buildableOf,
  type Graph,
  graphOf,
  inBuildOrder,
  inputsIn,
  isBatched,
  isModel,
  isReference,
  relationsOf,
  sourcesIn,
  upstreamOf,
} from '../define/graph.ts';
import { inputName } from '../define/inputs.ts';
import type { Relation } from '../define/model.ts';
import { historyName, stagedName } from '../define/source.ts';
import { duckdbEngine } from '../engines/duckdb/engine.ts';
import { type QueryResult, resultOf, withoutOwnTables } from '../engines/duckdb/query.ts';
import { withSession } from '../engines/duckdb/session.ts';
import { modelFailure, selectOf, selectOver, type View } from '../engines/engine.ts';
import { messageOf, PitwallError } from '../errors.ts';
import type { Lake } from '../iceberg/table.ts';
import { inBatches } from '../sources/batches.ts';
import { taskSources } from '../sources/classify.ts';
import { viewsOf } from '../sources/model-view.ts';
import { identifier, unionOf } from '../sql.ts';
import { filesIn } from '../state/file-list.ts';
import { UNPLACED } from '../state/ledger.ts';
import { inOrderOfPrecedence } from '../state/ledger-file.ts';
import { pinInputs } from '../state/pins.ts';
import { keepsBatchesApart } from '../update/batch-isolation.ts';
import { tableInputs } from '../update/table-inputs.ts';
import { withStagedLedger } from './staged-ledger.ts';

/** A table or a step to show, and its dataset with any step that was added for it. */
export interface Shown {
  readonly dataset: Dataset;
  readonly name: string;
}

export interface Preview extends QueryResult {
  /** The files of bronze that cannot be read, and so give it no rows. */
  readonly rejected: readonly { readonly path: string; readonly cause: string }[];
}

/** Computes the first rows of a relation from the files in bronze, through only the relations that it reads. Nothing is stored. */
export function preview(lake: Lake, defined: Dataset, shown: Shown, limit: number): Promise<Preview> {
  return withStagedLedger(lake, defined, async (given, ledger) => {
    const graph = await graphOf(shown.dataset);
    const context = { ...given, dataset: graph };
    const needed = inBuildOrder(
      graph,
      relationsOf(graph).filter(({ name }) => name === shown.name),
    );
    const entries = await filesIn(context.lake.store, ledger.files);
    const batches = Object.keys(ledger.fingerprints);
    const isOneByOne = batches.length > 0 && !(await keepsBatchesApart(await graphOf(defined)));

    return withSession(async (session) => {
      const workspace = { session, engine: duckdbEngine(session, context.lake.store) };
      const task = {
        batches: graph.batchColumn ? batches : [UNPLACED],
        files: inOrderOfPrecedence(entries, graph.sources),
      };
      const sources = taskSources(context, workspace, task);
      for (const source of new Set(needed.flatMap((each) => sourcesIn(graph, each))))
        await sources(source).classified();
      const inputs = new Map(
        tableInputs(context, workspace, { pins: { now: await pinInputs(context.lake, graph) } }),
      );
      for (const input of needed.flatMap((each) => inputsIn(graph, each)))
        await inputs.get(inputName(input))?.load();

      for (const relation of needed) {
        const select =
          isOneByOne && relation.name !== shown.name && isBatched(graph, relation)
            ? unionOf(batches.map((batch) => selectInBatch(graph, relation, batch)))
            : selectOf(buildableOf(graph, relation));
        const isShared = needed.filter((each) => upstreamOf(graph, each).includes(relation)).length > 1;
        await session
          .run(`CREATE ${isShared ? 'TABLE' : 'VIEW'} ${identifier(relation.name)} AS ${select}`)
          .catch((error) => {
            throw relation.name === shown.name
              ? new PitwallError(withoutOwnTables(messageOf(error)))
              : modelFailure(relation, error);
          });
      }
      const rows = await resultOf(session, `FROM ${identifier(shown.name)} LIMIT ${limit}`).catch((error) => {
        throw new PitwallError(messageOf(error));
      });
      return {
        ...rows,
        rejected: entries.flatMap(({ path, rejected }) => (rejected ? { path, cause: rejected } : [])),
      };
    }, widthOf(graph));
  });
}

/** What a batched relation makes of one batch alone. */
function selectInBatch(graph: Graph, relation: Relation, batch: string): string {
  const within = inBatches(identifier(batchColumnOf(graph)), [batch]);
  const relations = inBuildOrder(graph, [relation], (each) => !isBatched(graph, each)).filter((each) =>
    isBatched(graph, each),
  );
  const tables = graph.sources
    .filter((source) => !isReference(graph, source) || source === graph.calendar?.source)
    .flatMap((source) => [stagedName(source), historyName(source)])
    .filter((name) => relations.some((each) => graph.parsed.get(each)?.reads.has(name)));
  const views = [
    ...tables
      .flatMap((table) => viewsOf(graph, table, ''))
      .map(([name]): View => [name, `FROM work.main.${identifier(name)} WHERE ${within}`]),
    ...relations.map(
      (each): View => [
        each.name,
        `FROM (${selectOf(buildableOf(graph, each))}\n) WHERE ${isModel(each) ? within : 'true'}`,
      ],
    ),
  ];
  return selectOver(views, `FROM ${identifier(relation.name)}`);
}
