/** What a panel of the report asks of the published tables, in DuckDB's SQL. */
export interface Question {
  readonly title: string;
  readonly note: string;
  readonly sql: string;
  /** @default bars, if one column of text names the rows and one of numbers measures them */
  readonly chart?: Bars;
}

/** The columns that name and measure the bars, and the name of their axis. */
export interface Bars {
  readonly label: string;
  readonly value: string;
  readonly axis: string;
}

/** A query's rows as objects. There are none if it reads a table that has not been published. */
export type ReadRows = <Row>(sql: string) => Promise<Row[]>;
