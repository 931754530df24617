import type { Dataset } from '../../define/dataset.ts';
import { inSourceOrder, isReference, sourcesBefore } from '../../define/graph.ts';
import { columnNames, type Source, stagedName } from '../../define/source.ts';
import type { Session } from '../../engines/duckdb/session.ts';
import { identifier, identifiers, literals } from '../../sql.ts';
import { UNPLACED } from '../../state/ledger.ts';
import type { StagedFile } from '../../state/ledger-file.ts';
import { inDependencyOrder } from '../steps/schedule.ts';
import type { TaskContext } from '../task-context.ts';
import { applyScope, classifiedName, lookUp, selectStatuses, supersede } from './row-status.ts';
import { selectStaged } from './staged-rows.ts';

export interface TransformTask {
  readonly batches: readonly string[];
  /** The files that feed them and those of the reference sources, each source's in order of precedence. */
  readonly files: readonly StagedFile[];
}

/** Gives every staged row of the task its fate, and shows the kept ones to models. */
export async function classify(
  { lake, dataset }: TaskContext,
  session: Session,
  task: TransformTask,
  sources: readonly Source[],
): Promise<void> {
  async function classifyOne(source: Source): Promise<void> {
    const table = classifiedName(source);
    const lookups = source.lookups ?? [];
    const rows = await selectStaged(lake.store, source, task.files);
    const gaps = lookups.map(({ column }) => `count(${identifier(column)}) < count(*)`);
    const [found] = await session.rows<{ gaps: boolean[] }>(`
      CREATE TABLE ${table} AS ${selectStatuses(dataset, source, rows, task.batches)};
      SELECT [${gaps.join(', ')}] AS gaps FROM ${table} LIMIT 1`);
    const statements = [
      ...lookups.filter((_, index) => found?.gaps[index]).map((lookup) => lookUp(source, lookup)),
      ...supersede(source),
      ...applyScope(dataset, source),
      `CREATE VIEW ${stagedName(source)} AS ${selectKept(dataset, source, task.batches)}`,
    ];
    await session.run(statements.join(';'));
  }

  await inDependencyOrder(
    inSourceOrder(dataset, sources),
    (source) => sourcesBefore(dataset, source),
    classifyOne,
  );
}

function selectKept(dataset: Dataset, source: Source, batches: readonly string[]): string {
  const from = `FROM ${classifiedName(source)} WHERE _status = 'kept'`;
  const batchColumn = identifier(dataset.batchColumn ?? '');
  const provenance = '_path, _row, _file_date';
  if (!isReference(dataset, source)) {
    const columns = columnNames(source).filter((name) => name !== dataset.batchColumn);
    return `SELECT _batch AS ${batchColumn}, ${identifiers(columns)}, ${provenance} ${from}`;
  }
  const columns = identifiers(columnNames(source));
  if (batches.includes(UNPLACED)) return `SELECT ${columns}, ${provenance} ${from}`;
  const within =
    source === dataset.calendar?.source
      ? `${batchColumn} IN (${literals([null, ...batches.map(Number)])})`
      : 'true';
  return `
    SELECT ${columns}, CAST(NULL AS VARCHAR) AS _path, CAST(NULL AS BIGINT) AS _row, CAST(NULL AS DATE) AS _file_date
    ${from} AND ${within}`;
}
