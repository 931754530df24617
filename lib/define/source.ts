import { type FileKind, RESCUED } from '../bronze/file-kind.ts';
import type { LookupDefinition, SourceDefinition } from './definition.ts';

export type Lookup = LookupDefinition;

/**
 * One kind of bronze file, and how its text becomes typed rows. The SQL here is DuckDB's, since
 * files are always staged with DuckDB.
 *
 * Models read its kept rows as `staged_<name>`, with the batch column, and with where each came
 * from: `_path`, `_row`, and `_file_date` (of the path's yyyy-mm-dd folder).
 */
export interface Source
  extends FileKind,
    Pick<SourceDefinition, 'snapshot' | 'dateFrom' | 'parent' | 'whenFileIsRemoved' | 'freshness'> {
  /** Expressions over the typed columns. One that has a typed column's name replaces it in the output. */
  readonly derived?: Readonly<Record<string, string>>;
  /** Among a batch's rows that agree in these columns, the latest wins. A row with none of them stands alone. */
  readonly key: readonly string[];
  /**
   * Among rows with one key the greatest in these columns wins, whatever its file.
   * @default the latest file decides
   */
  readonly orderBy?: readonly string[];
  /** If this is true of the winning row, its key is gone. */
  readonly deleteWhen?: string;
  /**
   * The column shared with the dataset's calendar, through which a row finds its batch if it has no
   * value in the batch column itself. A source with neither is a reference, seen whole by every batch.
   */
  readonly link?: string;
  /** Narrows the calendar's scope for this source: a condition on the calendar's columns. */
  readonly scope?: string;
  /** Reasons to quarantine a row, each with the condition under which it applies. */
  readonly invalid?: Readonly<Record<string, string>>;
  /**
   * For a reference source: a batch reads only those of its rows that have, in one of these columns,
   * a value that the batch's own rows have in a column of that name. Other rows never recompute it.
   * @default every batch may read every row
   */
  readonly referencedBy?: readonly string[];
  /** Applied in order, before rows are compared by key. */
  readonly lookups?: readonly Lookup[];
}

/** Columns that are staged with a row, and that no model sees: the `_row` of its parent, and the names of its unchanged columns. */
export const PARENT_ROW = '_parent_row';
export const UNCHANGED = '_unchanged';

export const isHidden = (column: string): boolean => column === PARENT_ROW || column === UNCHANGED;

/** The columns in which a cell may say that it is `unchanged`. */
export const carriedOver = ({ unchanged, columns, fields, key, orderBy = [] }: Source): string[] =>
  unchanged === undefined
    ? []
    : fields.filter(
        (name) =>
          Object.hasOwn(columns, name) && !isHidden(name) && ![RESCUED, ...key, ...orderBy].includes(name),
      );

export const keepsRows = ({ whenFileIsRemoved }: Source): boolean => whenFileIsRemoved === 'keep';

export const comesInFolders = (source: Source): boolean => source.comesInFolders === true;

/** The columns within whose values a delivery replaces the earlier ones. */
export const replacedPer = ({ snapshot }: Source): readonly string[] | undefined =>
  typeof snapshot === 'object' ? snapshot.per : undefined;

export const stagedName = (source: Source): string => `staged_${source.name}`;

/** Versions need a key to belong to, and a time. */
export const hasHistory = ({ key, orderBy, snapshot }: Source): boolean =>
  key.length > 0 && Boolean(orderBy || snapshot);

export const historyName = (source: Source): string => `history_${source.name}`;

export const columnNames = (source: Source): string[] =>
  Object.keys({ ...source.columns, ...source.derived });

/** The expression of a derived column. A plain lookup would find `constructor` on any object. */
export const derivationOf = ({ derived = {} }: Source, name: string): string | undefined =>
  Object.hasOwn(derived, name) ? derived[name] : undefined;

/** Where a part keeps the value of a column that a derived one replaces, so that it can be derived anew. */
export const originalName = (column: string): string => `_original_${column}`;

export const replacedColumns = ({ columns, derived = {} }: Source): string[] =>
  Object.keys(derived).filter((name) => Object.hasOwn(columns, name));
