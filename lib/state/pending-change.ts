import type { TableDeclaration } from '../define/model.ts';
import { qualifiedName, tableDefinition } from '../define/model.ts';
import type { TableDefinition } from '../iceberg/commit.ts';
import type { TableChange } from '../iceberg/table-change.ts';

export interface PendingChange extends TableChange {
  /** `database.table` */
  readonly table: string;
  /** What the change was worked out under, where that is not the table's declaration. */
  readonly definition?: TableDefinition;
}

export function definitionOf(table: TableDeclaration, changes: readonly PendingChange[]): TableDefinition {
  const declared = tableDefinition(table);
  return changes.find((change) => change.table === declared.name)?.definition ?? declared;
}

/** One change that does all that the given ones do to a table. */
export function changeTo(table: TableDeclaration, changes: readonly PendingChange[]): TableChange {
  const name = qualifiedName(table);
  const own = changes.filter((change) => change.table === name);
  return {
    replaced: own.flatMap((change) => change.replaced),
    removed: own.flatMap((change) => change.removed),
    added: own.flatMap((change) => change.added),
    deletions: own.flatMap((change) => change.deletions ?? []),
  };
}
