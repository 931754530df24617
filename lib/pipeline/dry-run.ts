import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Dataset } from '../define/dataset.ts';
import type { Row } from '../engines/duckdb/query.ts';
import { rowsOf } from '../engines/duckdb/query.ts';
import { overlayCatalog } from '../iceberg/overlay-catalog.ts';
import { partitioningOf } from '../iceberg/partition.ts';
import type { Lake } from '../iceberg/table.ts';
import type { RunSummary, TableSummary } from '../observe/run-summary.ts';
import { compareTables, type TableDifference } from '../operations/diff.ts';
import { readHead, swapHead } from '../state/head.ts';
import { type PublishedTable, publishedTables } from '../state/published.ts';
import { folderStore } from '../storage/folder-store.ts';
import { overlayStore } from '../storage/overlay-store.ts';
import { type RunOptions, runLocally } from './local-runner.ts';

// A dry run is a real run on an overlay of the lake, so the two cannot come to differ.

/** For each kind of change. */
const EXAMPLES = 3;

export interface TablePreview extends TableSummary {
  readonly rowsAdded: number;
  readonly rowsChanged: number;
  readonly rowsRemoved: number;
  readonly schemaChanges: readonly string[];
  readonly key: readonly string[];
  /** A few of the rows, as `pitwall diff --rows` gives them. */
  readonly examples: readonly Row[];
}

export interface DryRunSummary extends RunSummary {
  readonly dryRun: true;
  readonly tables: readonly TablePreview[];
}

/** Gives `work` a lake that reads as this one does, and whose changes end with the work. */
export async function withOverlay<T>(lake: Lake, work: (overlay: Lake) => Promise<T>): Promise<T> {
  const scratch = await mkdtemp(join(tmpdir(), 'pitwall-'));
  try {
    const store = overlayStore(lake.store, folderStore(scratch));
    return await work({ store, catalog: overlayCatalog(lake.catalog, store) });
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

export async function forgetLease({ store }: Lake, { name }: Dataset): Promise<void> {
  const head = await readHead(store, name);
  if (head.lease) await swapHead(store, name, head, { lease: undefined });
}

/** What a run would do. It only reads the lake, tells no sink or lineage server, and waits for no other run. */
export function dryRun(lake: Lake, dataset: Dataset, options: RunOptions = {}): Promise<DryRunSummary[]> {
  return withOverlay(lake, async (overlay) => {
    await forgetLease(overlay, dataset);
    const before = await publishedTables(overlay, dataset);
    const summaries = await runLocally(overlay, dataset, { ...options, unobserved: true });
    const after = await publishedTables(overlay, dataset);

    options.onProgress?.('Comparing');
    const differences = await compareTables(overlay, dataset.models, [before, after], EXAMPLES);
    return summaries.map((summary) => ({
      ...summary,
      dryRun: true,
      tables: differences.flatMap((difference) => {
        const table = summary.tables.find(({ name }) => name === difference.table);
        return table ? [previewOf(table, difference, layoutChanges(table.name, before, after))] : [];
      }),
    }));
  });
}

function previewOf(
  table: TableSummary,
  { added, changed, removed, schemaChanges, key, rows }: TableDifference,
  otherChanges: readonly string[],
): TablePreview {
  return {
    ...table,
    rowsAdded: added,
    rowsChanged: changed,
    rowsRemoved: removed,
    schemaChanges: [...otherChanges, ...schemaChanges],
    key,
    examples: rowsOf(rows),
  };
}

function layoutChanges(name: string, ...states: readonly (readonly PublishedTable[])[]): string[] {
  const [was, is] = states.map((tables) => {
    const table = tables.find((each) => each.table.name === name)?.table;
    return table && partitioningOf(table.metadata).join(', ');
  });
  if (was === undefined) return ['the table is created'];
  return was === is ? [] : [`partitioning changes from (${was}) to (${is})`];
}
