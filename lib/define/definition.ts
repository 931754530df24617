import type { Layout, Unpack } from '../bronze/file-kind.ts';
import type { ColumnType as IcebergType } from '../iceberg/column-type.ts';
import type { OutsideTable } from '../iceberg/outside/address.ts';
import type { Chart, Question } from './panel.ts';
import type { Sink } from './sink.ts';

// The language in which every dataset is declared. Apart from `unpack` and `sample`, a definition is JSON.

/**
 * `boolean`, `int`, `long`, `double`, `decimal(p,s)`, `date`, `timestamp`, `string` or `binary`; or, to any depth,
 * `list<T>`, `struct<name: T, ...>` or `map<string, T>`.
 */
export type ColumnType = IcebergType;

export interface SourceColumnDefinition {
  readonly type: ColumnType;
  /**
   * Its names in files; the first with a value wins. Dots reach into JSON objects and Parquet structs.
   * A position, from 1, is for a heading that is missing or repeated.
   * @default its own name
   */
  readonly from?: string | readonly string[] | { readonly position: number };
  /**
   * For a date or a timestamp: a `strptime` format, or `epoch_days`, `epoch_seconds`, `epoch_millis`,
   * `epoch_micros`, `epoch_nanos` or `spreadsheet_days`.
   * For a number: `zero_padded`, if its leading zeros mean nothing. For a decimal: `base64`, as Kafka Connect writes one.
   * For binary: `hex`. Else its text is base64, or hex after `\x`.
   * For an int of milliseconds: `duration` (`1:29.123`) or `time_of_day` (`6:00 AM`).
   * @default any usual spelling
   */
  readonly format?: string;
  /**
   * Whether a file may lack it without a warning.
   * @default false
   */
  readonly optional?: boolean;
  /** @default the source's `verbatim` */
  readonly verbatim?: boolean;
  /**
   * Advanced. For a date or a timestamp, `milliseconds` rounds to them, and takes only the years 1000 to 2999.
   * @default 'microseconds'
   */
  readonly precision?: 'milliseconds' | 'microseconds';
  /** Advanced. Its text is this DuckDB expression over the source's `fields`. */
  readonly text?: string;
  /** Advanced. A DuckDB expression that turns its text, named `:text`, into the value, or else NULL. */
  readonly parse?: string;
}

/** Finds the value of a column for a row that lacks it. */
export interface LookupDefinition {
  readonly column: string;
  /**
   * An expression over the row, named `this`. It may read other sources, and `peers`: this source's
   * valid rows, superseded ones too, with `_precedence` and `_row` to tell the latest. Files that landed
   * together have one `_file_time`.
   */
  readonly sql: string;
  /**
   * Why the row waits in quarantine until the value is found.
   * @default it does not wait
   */
  readonly waiting?: string;
}

/** For files that come in several layouts, and for rows that depend on other files. */
export interface AdvancedSourceOptions {
  /** Columns of the files that a column's `text` reads, in snake case. */
  readonly fields?: readonly string[];
  /** Other names that its files and folders go by. */
  readonly aliases?: readonly string[];
  /**
   * A file must have all of these columns, and a row a value in each.
   * @default the key
   */
  readonly required?: readonly string[];
  /**
   * A file must have at least one of these columns, and may lack the others without a warning.
   * @default those outside the key
   */
  readonly requiredAny?: readonly string[];
  /**
   * A file whose path names no source must have one of these too.
   * @default those of `requiredAny` if that is given, else those that no other source has
   */
  readonly distinctive?: readonly string[];
  /** The header is optional: these are the columns, in order, of a CSV file that has none. */
  readonly headerless?: readonly string[];
  /** The column shared with the dataset's calendar, through which a row finds its batch. */
  readonly link?: string;
  /** Narrows the calendar's scope for this source: a condition on the calendar's columns. */
  readonly scope?: string;
  /** Applied in order, before rows are compared by key. */
  readonly lookups?: readonly LookupDefinition[];
  /**
   * For a source outside the batches: a batch reads only those of its rows that have, in one of these
   * columns, a value that the batch's own rows have in a column of that name. Other rows never recompute it.
   * @default every batch may read every row
   */
  readonly referencedBy?: readonly string[];
}

export interface SnapshotDefinition {
  /**
   * With `folder`, the files of one folder are one delivery. Deliveries go by the time or the count in their paths, else
   * by landing. One that has a manifest counts only when all its files are there.
   * @default each dated folder is one, else each file
   */
  readonly by?: 'folder';
  /**
   * A delivery replaces only the earlier rows that share its values in these columns.
   * @default it replaces all
   */
  readonly per?: readonly string[];
}

/** One kind of bronze file. Tables read its rows as `staged_<name>`, with `_path` and `_row` for where each came from. */
export interface SourceDefinition extends AdvancedSourceOptions {
  /**
   * Globs on the path below `bronze/<dataset>/`. The source takes those files and no others.
   * @default files are told by their names, folders and columns
   */
  readonly files?: string | readonly string[];
  /** In snake case: the headers `Rain mm` and `rainMm` are both `rain_mm`. */
  readonly columns: Readonly<Record<string, ColumnType | SourceColumnDefinition>>;
  /** More columns, each a DuckDB expression over those above. One with the name of a column replaces it. */
  readonly derived?: Readonly<Record<string, string>>;
  /**
   * Among rows that agree in these columns, the latest wins. A row that lacks one is quarantined.
   * @default every row counts
   */
  readonly key?: readonly string[];
  /**
   * Among rows with one key the greatest in these columns wins, whatever its file.
   * @default the latest file decides
   */
  readonly orderBy?: readonly string[];
  /** If this condition is true of the winning row, its key is gone. */
  readonly deleteWhen?: string;
  /**
   * Whether each delivery is the whole table at that time. With `true`, that is each dated folder, else each file.
   * @default false
   */
  readonly snapshot?: boolean | SnapshotDefinition;
  /**
   * With `name`, a date or a time in a file's name orders it among the others.
   * @default its dated folder does, else when it landed
   */
  readonly dateFrom?: 'name';
  /** In a change feed, this text stands for the value that the key had before. */
  readonly unchanged?: string;
  /** The source within whose JSON rows this one's `records` lie. Only those of each key's winning row count. */
  readonly parent?: string;
  /**
   * With `keep`, the rows of a file that leaves bronze stay, and the lake then has their only copy.
   * @default 'remove'
   */
  readonly whenFileIsRemoved?: 'remove' | 'keep';
  /**
   * An interval such as `26h`. The source is late when its latest file landed longer ago.
   * @default it is never late
   */
  readonly freshness?: string;
  /** Reasons to quarantine a row, each with the condition under which it applies. */
  readonly invalid?: Readonly<Record<string, string>>;
  /** The path to the rows within each JSON value, such as `data.items`. */
  readonly records?: string;
  /**
   * With `false`, a CSV file's columns stand in their declared order.
   * @default true
   */
  readonly header?: boolean;
  /** @default it is detected */
  readonly delimiter?: string;
  /** Lines that begin so are not rows. A `#Fields:` line is the header. */
  readonly comment?: string;
  /**
   * In CSV, whether `""` is an empty string and only an empty cell is NULL, as PostgreSQL writes them.
   * @default false
   */
  readonly quotedEmptyIsText?: boolean;
  /**
   * With `ignore`, a row may have more cells than the source has columns.
   * @default 'reject'
   */
  readonly extraCells?: 'reject' | 'ignore';
  /**
   * What becomes of a file that lacks a column which is not `optional`.
   * @default 'warn'
   */
  readonly whenColumnIsMissing?: 'warn' | 'reject';
  /**
   * Adds the column `_rescued`: a JSON object of the row's undeclared fields, and of the values that did not fit their type.
   * @default false
   */
  readonly rescue?: boolean;
  /**
   * Any that `TextDecoder` knows, such as `shift_jis`.
   * @default it is detected
   */
  readonly encoding?: string;
  /**
   * Strings stay as written: they are not trimmed, and `None` and `null` are text.
   * @default as if false, but with a warning that counts the strings of JSON and Parquet that became NULL
   */
  readonly verbatim?: boolean;
}

export interface TableColumnDefinition {
  /** @default that of the SELECT's column */
  readonly type?: ColumnType;
  readonly description?: string;
  readonly checks?: ColumnChecks | readonly (ColumnChecks | 'notNull' | 'unique')[];
}

/** Checks of one column, all at one level. Only `notNull` fails for a NULL. */
export interface ColumnChecks {
  readonly notNull?: boolean;
  readonly unique?: boolean;
  readonly acceptedValues?: readonly (string | number | boolean)[];
  /** As `table.column`, which must have each of its values. */
  readonly references?: string;
  /** @default 'warning' */
  readonly level?: CheckDefinition['level'];
}

/** Somebody else's Iceberg table. Pitwall only ever reads it. */
export interface InputDefinition extends OutsideTable {
  /**
   * The columns to read. With these the definition loads without a look at the table.
   * @default all that it has when the definition is loaded
   */
  readonly columns?: Readonly<Record<string, ColumnType>>;
  /**
   * On AWS, the folders in S3 that hold its files. The roles may read these and no others.
   * @default the table's location and its `write.data.path`
   */
  readonly locations?: readonly string[];
}

export type CheckDefinition = {
  readonly name: string;
  /**
   * A critical failure stops the run before anything is published. A warning is recorded.
   * @default 'warning'
   */
  readonly level?: 'critical' | 'warning';
} & (
  | {
      /** True for an offending row. It may use window functions, and read other tables in a subquery. */
      readonly failsWhen: string;
    }
  | {
      /** A SELECT of what is wrong, such as rows that are missing. A column `failing_rows` lets a row count for several. */
      readonly sql: string;
    }
);

/** The names of timestamp columns that the pipeline adds, for when a row first appeared and when it last changed. */
export interface AuditColumns {
  readonly created?: string;
  readonly updated?: string;
}

export type WriteMode = 'merge-on-read' | 'copy-on-write';

export type Layer = 'silver' | 'gold';

/** An Iceberg table, published as `<dataset>_<layer>.<name>`. */
export interface TableDefinition {
  /** @default its folder within `sqlFolder`, else 'gold' */
  readonly layer?: Layer;
  /**
   * With `false` it is a step that other tables read, and is not stored.
   * @default true
   */
  readonly publish?: boolean;
  /** What one row is. */
  readonly description?: string;
  /**
   * One SELECT. It names sources, and the dataset's other tables without their database.
   * @default its file in `sqlFolder`
   */
  readonly sql?: string;
  /** The SELECT's columns are cast to these types. Those left out keep their own. */
  readonly columns?: Readonly<Record<string, ColumnType | TableColumnDefinition>>;
  /** Checked to be unique and never NULL. */
  readonly key?: readonly string[];
  /**
   * Columns of type int, string or date, or Iceberg's transforms of a column: `year(seen)`, `month(seen)`, `day(seen)`,
   * `hour(seen)`, `bucket(16, id)` and `truncate(2, code)`. Those set the layout, and never change the rows.
   */
  readonly partitionBy?: readonly string[];
  readonly checks?: readonly CheckDefinition[];
  /**
   * Whether a sharp fall in its row count is ordinary, and no reason to stop a run.
   * @default false
   */
  readonly mayShrink?: boolean;
  /** @default those of its database */
  readonly auditColumns?: AuditColumns;
  /** @default 128 */
  readonly targetFileMegabytes?: number;
  /**
   * With `copy-on-write` a changed row has its whole file written again, so the table never has delete files.
   * @default 'merge-on-read'
   */
  readonly writeMode?: WriteMode;
  /**
   * An interval such as `1d`, for SQL that reads the clock. It is recomputed that often, though nothing has landed.
   * @default only when its inputs change
   */
  readonly refreshEvery?: string;
}

/** A value that SQL names as `:name`. */
export interface ParameterDefinition {
  readonly type: 'integer' | 'number' | 'text';
  readonly description?: string;
  /** @default NULL */
  readonly default?: string | number;
  /**
   * The only values that a text parameter may have.
   * @default any
   */
  readonly choices?: readonly string[];
}

/** A query for `pitwall show`. It names tables with their database. */
export interface AnalysisDefinition {
  readonly description?: string;
  readonly parameters?: Readonly<Record<string, ParameterDefinition>>;
  readonly sql: string;
  /**
   * How the report draws its rows.
   * @default bars, if one column of text names the rows and one of numbers measures them
   */
  readonly chart?: Chart;
}

export interface DatabaseDefinition {
  /** @default `<dataset>_<layer>` */
  readonly name?: string;
  readonly auditColumns?: AuditColumns;
}

/** The source through which rows that do not name their batch find it. */
export interface CalendarDefinition {
  readonly source: string;
  /**
   * A condition for the rows that count. The others are out of scope, with all that links to them.
   * @default all of them
   */
  readonly scope?: string;
  /** Why a row that links to nothing in the calendar waits in quarantine. */
  readonly waiting: string;
}

export type { Unpack };

/** What few datasets need. */
export interface AdvancedDatasetOptions {
  /** Who the data comes from, and under what licence. */
  readonly credit?: string;
  readonly databases?: { readonly [layer in Layer]?: DatabaseDefinition };
  /** Files and folders that the dataset does not use: a word of their names, a whole name or a glob. */
  readonly ignored?: readonly string[];
  /** Tables that it knows by their columns, and does not read. Each is passed over, or rejected with its `advice`. */
  readonly otherLayouts?: readonly Layout[];
  /**
   * Whether a README, a licence or a Markdown file is data like any other.
   * @default false
   */
  readonly readsProse?: boolean;
  readonly unpack?: Unpack;
  readonly calendar?: CalendarDefinition;
  /**
   * Vouches that no batched table lets one batch affect another, and that no key of a table occurs in two batches.
   * @default both are proved or checked
   */
  readonly independentBatches?: boolean;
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

export interface DatasetDefinition extends AdvancedDatasetOptions {
  /** Lower-case letters, digits and underscores. Its files go in `bronze/<name>/`. */
  readonly name: string;
  readonly description?: string;
  /**
   * Relative to the module. `silver/NAME.sql` and `gold/NAME.sql` in it, at any depth, are tables. Any
   * other `.sql` file is a step that is not published, or a file of `CREATE MACRO` statements. `seeds/NAME.csv` is a small table.
   */
  readonly sqlFolder?: string;
  readonly sources: Readonly<Record<string, SourceDefinition>>;
  /** Tables outside the lake, which models read by these names. */
  readonly inputs?: Readonly<Record<string, InputDefinition>>;
  readonly tables?: Readonly<Record<string, TableDefinition>>;
  readonly analyses?: Readonly<Record<string, AnalysisDefinition>>;
  /** Values for the tables' SQL and checks, which the config may set. */
  readonly settings?: Readonly<Record<string, ParameterDefinition>>;
  /**
   * An int or date column, such as a year. A table that is partitioned by it sees one value at a time, so its work can be shared out.
   * @default every table sees all rows
   */
  readonly batchColumn?: string;
}
