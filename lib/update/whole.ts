import { allOf } from '../collections.ts';
import { widthOf } from '../define/dataset.ts';
import { isModel } from '../define/graph.ts';
import type { Model, Relation } from '../define/model.ts';
import { stagedName } from '../define/source.ts';
import type { Target } from '../engines/engine.ts';
import { selectOf } from '../engines/engine.ts';
import type { Partition } from '../iceberg/partition.ts';
import { liveRowsIn } from '../iceberg/table-change.ts';
import { batchValue } from '../sources/batches.ts';
import { selectKept } from '../sources/model-view.ts';
import { isCheaperToScan, isTooLargeToHold } from '../state/thresholds.ts';
import { analyse } from './algebra/analysis.ts';
import { type Operator, operatorsIn } from './algebra/operator.ts';
import type { Job } from './job.ts';
import { isInBatch, selectWith, withinBatch } from './job.ts';
import { isRowByRow } from './linearity.ts';
import type { RowsByFile } from './rounds.ts';
import type { FreshRows } from './writer.ts';

const onlySelects = (operators: readonly Operator[]): boolean =>
  operators.every(({ kind }) => kind === 'scan' || kind === 'select');

/** Whether the rows are better computed wherever they are read than held: they are many, and each follows from a few others. */
export async function streams(
  job: Job,
  relation: Relation,
  inputRows: number,
  storedRows = 0,
): Promise<boolean> {
  const { dataset, run } = job.context;
  const columns = isModel(relation) ? Object.keys(relation.columns).length : widthOf(dataset);
  const rows = Math.max(inputRows, storedRows);
  if (run.engine === 'athena' || !isCheaperToScan(run, rows, columns)) return false;
  const { operator, volatile } = await analyse(dataset, relation, isInBatch(job.task));
  if (volatile || !isRowByRow(operator)) return false;
  return isTooLargeToHold(run, rows, columns) || (isModel(relation) && onlySelects(operatorsIn(operator)));
}

/** Computes all of a model's rows. They are held under its name, unless they are too many. */
export async function computeWhole(
  job: Job,
  model: Model,
  target: Target,
): Promise<FreshRows & { readonly rows?: number }> {
  const { engine } = job;
  const [inputRows, buildable] = await allOf([job.loadInputs(model), withinBatch(job, model)]);
  const partitions = knownPartitions(job, model);
  if (!(await streams(job, model, inputRows, liveRowsIn(target.files)))) {
    const rows = await engine.create(buildable);
    return {
      name: model.name,
      isLarge: false,
      rows,
      partitions: rows === 0 ? [] : job.context.run.engine === 'athena' ? undefined : partitions,
    };
  }
  const name = `_fresh_${model.name}`;
  await engine.define(name, selectOf(buildable));
  return { name, isLarge: true, partitions, byFile: await rowsByFile(job, model) };
}

/** The rows of a model that reads one source and joins nothing, and so can be made from some of its files at a time. */
async function rowsByFile(job: Job, model: Model): Promise<RowsByFile | undefined> {
  const { dataset } = job.context;
  const operators = operatorsIn((await analyse(dataset, model, isInBatch(job.task))).operator);
  const source = dataset.sources.find((each) =>
    operators.some((scan) => scan.kind === 'scan' && scan.table === stagedName(each)),
  );
  if (!source || !onlySelects(operators)) return undefined;
  const kept = (first: number, last: number): string =>
    selectKept(dataset, source, job.task.batches, `_file BETWEEN ${first} AND ${last}`);
  return {
    files: job.sources(source).files,
    within: (first, last) => `(${selectWith(job, model, [[stagedName(source), kept(first, last)]])})`,
  };
}

/** The partitions in which a model's rows must lie, if that is known without reading them. */
function knownPartitions({ context, task }: Job, { partitionBy }: Model): Partition[] | undefined {
  const { batchColumn } = context.dataset;
  if (partitionBy.length === 0) return [{}];
  const followsBatches = !task.alone && partitionBy.length === 1 && partitionBy[0] === batchColumn;
  return batchColumn && followsBatches && task.batches.length > 0
    ? task.batches.map((batch) => ({ [batchColumn]: batchValue(batch) }))
    : undefined;
}
