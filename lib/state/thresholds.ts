import { DIRECT_SIZES } from '../bronze/direct/open.ts';
import type { Run } from './run.ts';

/** The sizes at which a run changes its method. None changes a row, and tests lower them so that a few rows take every path. */
export const THRESHOLDS = {
  /** A file of more bytes is read by DuckDB itself, if it is plain. */
  directBytes: DIRECT_SIZES.minBytes,
  /** A source with more small parts has them merged. */
  smallParts: 8,
  /** Up to these sizes a relation is held in memory and sorted. Beyond them, reading its files again costs less. */
  heldRows: 500_000,
  heldColumns: 400,
  /** The same for staged rows that one model reads, and for a model that only selects from one table. */
  heldCells: 2_000_000,
  /** Comparing rows of more columns takes more memory than DuckDB has by default, so they all count as changed. */
  comparedColumns: 1000,
  /** So many changed rows are few, however small their table. */
  fewRows: 10_000,
  /** A data file of fewer bytes is written again with a change, and never has a delete file. */
  tinyFileBytes: 2 ** 17,
  /** A data file is written again once more than one in this many of its rows is deleted. */
  rowsPerDelete: 8,
  /** Beyond this many changed rows, finding the batches that they touch costs about as much as recomputing all. */
  movedRows: 1_000_000,
  /** Small batches are transformed together, to share each query's fixed cost, up to this many staged rows. */
  taskRows: 750_000,
  /** A batched table is kept as a rollup if its sources have no more staged rows than this. */
  rollupRows: 1_000_000,
};

export type Thresholds = Readonly<typeof THRESHOLDS>;

export const thresholdsOf = ({ thresholds }: Run): Thresholds => ({ ...THRESHOLDS, ...thresholds });

export function isTooLargeToHold(run: Run, rows: number, columns: number): boolean {
  const { heldRows, heldColumns } = thresholdsOf(run);
  return rows > heldRows || columns > heldColumns;
}

export const isCheaperToScan = (run: Run, rows: number, columns: number): boolean =>
  isTooLargeToHold(run, rows, columns) || rows * columns > thresholdsOf(run).heldCells;

/** Following changes pays while they are at most this share of the rows. */
const FEW_SHARE = 1 / 4;

export const areFew = (run: Run, changed: number, rows: number): boolean =>
  run.strategy ? run.strategy !== 'whole' : changed <= Math.max(thresholdsOf(run).fewRows, FEW_SHARE * rows);

/** Whether to work out which rows of an input have changed, when so many may have. */
export const followsRows = (run: Run, columns: number, touched: number, rows: number): boolean =>
  run.engine !== 'athena' && columns <= thresholdsOf(run).comparedColumns && areFew(run, touched, rows);
