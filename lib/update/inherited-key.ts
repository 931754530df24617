import { isReference } from '../define/graph.ts';
import type { Model } from '../define/model.ts';
import { stagedName } from '../define/source.ts';
import { typesOf } from '../engines/duckdb/describe.ts';
import { sqlType } from '../engines/duckdb/types.ts';
import { keySpansBatches } from '../sources/batches.ts';
import { isLarge } from '../sources/candidates.ts';
import type { StagedFile } from '../state/ledger-file.ts';
import { analyse, inputNames } from './algebra/analysis.ts';
import type { Job } from './job.ts';
import { isInBatch } from './job.ts';
import { originOf } from './linearity.ts';

/**
 * How far a table's key is unique without a search. It is if the model maps one source's rows one by one, and its key
 * holds, unchanged in value and type, the source's key or each row's place in bronze.
 */
export async function inheritedKey(
  job: Job,
  model: Model,
): Promise<'everywhere' | 'within a batch' | undefined> {
  const { context, session, task } = job;
  const { dataset, run } = context;
  const [input, other] = inputNames(dataset, model, isInBatch(task));
  const source = dataset.sources.find((each) => stagedName(each) === input);
  if (!source || other || model.key.length === 0 || run.engine === 'athena') return undefined;
  const rows = job.sources(source);
  // A search of a few rows is quicker than this proof.
  if (!isLarge(context, rows)) return undefined;

  const { operator } = await analyse(dataset, model, isInBatch(task));
  const types = new Map(await typesOf(session, await job.input(stagedName(source)).empty()));
  const holds = (column: string): boolean =>
    model.key.some((name) => {
      const origin = originOf(operator, operator.outputs?.find((output) => output.name === name)?.id);
      return (
        origin?.column === column && sqlType(model.columns[name]?.type ?? 'string') === types.get(column)
      );
    });
  if (holds('_path') && holds('_row') && havePathsOfTheirOwn(rows.files)) return 'everywhere';
  if (source.key.length === 0 || !source.key.every((name) => source.required.includes(name) && holds(name)))
    return undefined;
  if (isReference(dataset, source) || keySpansBatches(dataset, source)) return 'everywhere';
  const isSearched = task.hasAllBatches && (await rows.changes()).extent === 'many';
  return isSearched && (await rows.classified()).hasDistinctKeys ? 'everywhere' : 'within a batch';
}

/** A zip may have two members of one name. */
function havePathsOfTheirOwn(files: readonly StagedFile[]): boolean {
  const paths = files.filter(({ continues }) => !continues).map(({ path }) => path);
  return new Set(paths).size === paths.length;
}
