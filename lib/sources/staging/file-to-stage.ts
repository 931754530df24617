import type { LedgerFile } from '../../state/ledger-file.ts';
import type { StoredObject } from '../../storage/object-store.ts';

export interface FileToStage extends StoredObject {
  readonly id: number;
  readonly path: string;
  readonly previous?: LedgerFile;
  /** Whether to parse it even if its content is that of `previous`. */
  readonly again: boolean;
}
