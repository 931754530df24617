/** What a panel of the report asks of the published tables, in DuckDB's SQL. */
export interface Question {
  readonly title: string;
  readonly note: string;
  readonly sql: string;
  /** @default bars, if one column of text names the rows and one of numbers measures them */
  readonly chart?: Chart;
}

/** How the report draws a query's rows. */
export interface Chart {
  readonly type: 'bar' | 'line';
  /** The column that names each bar, or that the lines run along. */
  readonly x: string;
  /** The column of numbers that is measured. */
  readonly y: string;
  /**
   * For lines: the column that has one line for each of its values.
   * @default there is one line
   */
  readonly series?: string;
  /**
   * What to call the measure.
   * @default the name of `y`
   */
  readonly axis?: string;
}

/** A query's rows as objects. There are none if it reads a table that has not been published. */
export type ReadRows = <Row>(sql: string) => Promise<Row[]>;
