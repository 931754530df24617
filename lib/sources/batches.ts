import type { Dataset } from '../define/dataset.ts';
import { batchColumnOf } from '../define/dataset.ts';
import { isReference } from '../define/graph.ts';
import type { Source } from '../define/source.ts';
import type { PartitionFilter, PartitionValue } from '../iceberg/partition.ts';
import { literal } from '../sql.ts';
import { UNPLACED } from '../state/ledger.ts';

// A batch is named by its value as text: `2024`, or `2024-03-01`.

const isDate = (batch: string): boolean => /\d-/.test(batch);

/** As a partition has it. */
export const batchValue = (batch: string): PartitionValue => (isDate(batch) ? batch : Number(batch));

/** The condition that a column has one of the batches. The rows of `UNPLACED` have NULL. */
export function inBatches(column: string, batches: readonly string[]): string {
  const values = batches
    .filter((batch) => batch !== UNPLACED)
    .map((batch) => (isDate(batch) ? `DATE ${literal(batch)}` : Number(batch)));
  const conditions = [
    values.length > 0 && `${column} IN (${values.join(', ')})`,
    batches.includes(UNPLACED) && `${column} IS NULL`,
  ];
  return `(${conditions.filter(Boolean).join(' OR ') || 'false'})`;
}

/** The partitions of a table that the batches fill. A table without batches is filled whole. */
export const partitionsOf = (dataset: Dataset, batches: readonly string[]): PartitionFilter =>
  batches.includes(UNPLACED) ? {} : { [batchColumnOf(dataset)]: batches.map(batchValue) };

/** Whether a row may supersede one of another batch, so that a batch is classified with all the source's files. */
export function keySpansBatches(dataset: Dataset, source: Source): boolean {
  if (isReference(dataset, source)) return false;
  if (source.snapshot || source.parent || source.isParent || source.unchanged !== undefined) return true;
  const isChangeFeed = source.key.length > 0 && Boolean(source.orderBy?.length || source.deleteWhen);
  return isChangeFeed && !dataset.independentBatches;
}

/** An expression for the name of the batch in a column. */
export const batchName = (column: string): string =>
  `coalesce(CAST(${column} AS VARCHAR), ${literal(UNPLACED)})`;
