import type { ObjectStore } from '../storage/object-store.ts';
import type { TableMetadata } from './metadata.ts';

/** The folders that hold databases, each of which has a folder for each table. */
export const WAREHOUSES = ['silver', 'gold'] as const;

export interface TableId {
  /** `database.table` */
  readonly name: string;
  /** The key below which the table's data and metadata lie. */
  readonly folder: string;
}

/** A table as it stood when it was loaded. */
export interface Table extends TableId {
  readonly metadata: TableMetadata;
  readonly metadataLocation: string;
  /** The catalog's token for this state, which a commit swaps against. */
  readonly version: string;
}

export interface Catalog {
  /** The name by which lineage from other engines knows a table, if the catalog has one for it. */
  lineageName?(id: TableId): { readonly namespace: string; readonly name: string };
  load(id: TableId): Promise<Table | undefined>;
  /** Makes `metadata` current if `base` still is, or with no base if there is no table. False: lost a race. */
  swap(id: TableId, base: Table | undefined, metadata: TableMetadata): Promise<boolean>;
  /** Every table in the lake's silver and gold folders, whoever made it. */
  list(): Promise<TableId[]>;
  /** Forgets a table in one step, and leaves its data. Nothing there is no error. */
  drop(id: TableId): Promise<void>;
}

/** Where tables' files are, and who knows their current metadata. */
export interface Lake {
  readonly store: ObjectStore;
  readonly catalog: Catalog;
}
