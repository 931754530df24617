import type { FileKinds, Unpack } from '../bronze/file-kind.ts';
import type { Analysis } from './analysis.ts';
import type { TableInput } from './inputs.ts';
import type { Model, Relation } from './model.ts';
import type { Question } from './panel.ts';
import type { Parameters } from './parameter.ts';
import type { Sink } from './sink.ts';
import type { Source } from './source.ts';

/** The bronze folder that holds a dataset's sample, and so marks its data as invented. */
export const SAMPLE_FOLDER = 'invented-sample';

/** The source through which rows that do not name their batch find it. */
export interface Calendar {
  readonly source: Source;
  /**
   * The rows that count. The others are out of scope, with all that links to them.
   * @default all of them
   */
  readonly scope?: string;
  /** Why a row that links to nothing in the calendar waits in quarantine. */
  readonly waiting: string;
}

/** All that the pipeline knows of a subject. */
export interface Dataset extends FileKinds<Source> {
  readonly name: string;
  readonly description: string;
  /** Who the data comes from, and under what licence. */
  readonly credit?: string;
  /**
   * The int column that divides it into batches, the units in which it is recomputed.
   * @default it is recomputed whole
   */
  readonly batchColumn?: string;
  /**
   * The definition vouches that no batched table lets one batch affect another, and that no key of a
   * table occurs in two batches. @default both are proved or checked
   */
  readonly independentBatches?: boolean;
  readonly calendar?: Calendar;
  readonly unpack?: Unpack;
  /** Changes with the code of a module's `unpack`. */
  readonly unpackVersion?: string;
  /** Values that the config file may set. In the SQL of models and checks, `:name` stands for one. */
  readonly settings?: Parameters;
  /** The tables of other datasets that it reads. */
  readonly inputs?: readonly TableInput[];
  /** Steps that models share, computed for a run and never published. */
  readonly intermediates: readonly Relation[];
  readonly models: readonly Model[];
  readonly analyses: readonly Analysis[];
  /**
   * What the report shows of it.
   * @default its analyses
   */
  readonly panels?: readonly Question[];
  /** Where gold tables are sent after a run. The config may add more. */
  readonly sinks?: readonly Sink[];
  /** Invented files for `pitwall demo`, by path. */
  readonly sample?: () => Promise<ReadonlyMap<string, Buffer | string>>;
}

/** The number of columns in its widest source or table. */
export const widthOf = ({ sources, models }: Dataset): number =>
  Math.max(0, ...[...sources, ...models].map(({ columns }) => Object.keys(columns).length));

/** For code that is reached only in a dataset with batches. */
export function batchColumnOf({ name, batchColumn }: Dataset): string {
  if (batchColumn === undefined) throw new Error(`${name} has no batch column.`);
  return batchColumn;
}

/** Whether it is made of seeds and outside tables alone, so that nothing need land or be published before it runs. */
export const needsNoFiles = ({ sources, inputs = [] }: Dataset): boolean =>
  sources.length === 0 && inputs.every(({ outside }) => outside);
