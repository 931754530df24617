import { allOf, compareText } from '../collections.ts';
import type { Dataset } from '../define/dataset.ts';
import { tableDefinition } from '../define/model.ts';
import { PitwallError } from '../errors.ts';
import { mayDeleteFiles } from '../iceberg/expire.ts';
import type { Lake, TableId } from '../iceberg/table.ts';
import { withLease } from '../state/lease.ts';
import { OPS_TABLES, RUN_ID } from '../state/ops-tables.ts';
import { newRun } from '../state/run.ts';
import { readDocument, writeDocument } from '../storage/documents.ts';

/** A note stands here while a table's files are removed, since the catalog has by then forgotten them. */
const UNFINISHED_DROPS = 'state/unfinished-drops';

const noteKey = ({ name }: TableId): string => `${UNFINISHED_DROPS}/${name}.json`;

/** The tables that Pitwall made and no definition has any more, and those whose drop stopped halfway. */
export async function undefinedTables(lake: Lake, datasets: readonly Dataset[]): Promise<TableId[]> {
  const declared = [...datasets.flatMap((dataset) => dataset.models), ...OPS_TABLES];
  const folders = new Set(declared.map((table) => tableDefinition(table).folder));
  const isUndefined = ({ folder }: TableId): boolean => !folders.has(folder);

  const notes = await lake.store.list(UNFINISHED_DROPS);
  const found = await Promise.all(
    notes.filter(({ key }) => key.endsWith('.json')).map(({ key }) => readDocument<TableId>(lake.store, key)),
  );
  for (const id of (await lake.catalog.list()).filter(isUndefined)) {
    if (!found.some(({ folder }) => folder === id.folder) && (await isOurs(lake, id))) found.push(id);
  }
  return found.filter(isUndefined).sort((a, b) => compareText(a.name, b.name));
}

/** Other engines may keep tables of their own beside ours, even ones that Pitwall cannot read. */
async function isOurs({ catalog }: Lake, id: TableId): Promise<boolean> {
  try {
    const table = await catalog.load(id);
    return table?.metadata.snapshots?.some(({ summary }) => RUN_ID in summary) ?? false;
  } catch (error) {
    if (error instanceof PitwallError) return false;
    throw error;
  }
}

/**
 * Takes a table out of the catalog in one step, then removes its files. If it stops halfway the table is
 * either whole or gone, and dropping it again finishes the work.
 */
export async function dropTable(
  lake: Lake,
  datasets: readonly Dataset[],
  id: TableId,
  onProgress: (activity: string) => void = () => {},
): Promise<void> {
  const { store, catalog } = lake;
  async function drop(): Promise<void> {
    const table = await catalog.load(id);
    if (table && !mayDeleteFiles(table.metadata)) {
      throw new PitwallError(
        `${id.name} has gc.enabled=false, so another table may use its files. Unset that property first.`,
      );
    }
    await writeDocument<TableId>(store, noteKey(id), { name: id.name, folder: id.folder });
    await catalog.drop(id);
    await allOf((await store.list(id.folder)).map(({ key }) => store.remove(key)));
    await store.prune?.(id.folder);
    await store.remove(noteKey(id));
  }

  // A run that began before the definition went may still be writing the table.
  const dataset = datasets.find((each) => databasesOf(each).some((name) => id.name.startsWith(`${name}.`)));
  return dataset ? withLease({ lake, dataset, run: newRun() }, onProgress, drop) : drop();
}

const databasesOf = ({ name, models }: Dataset): string[] => [
  `${name}_silver`,
  `${name}_gold`,
  ...models.map(({ database }) => database.name),
];
