import { posix } from 'node:path';
import type { Dataset } from '../../define/dataset.ts';
import { type TableDeclaration, tableDefinition } from '../../define/model.ts';
import { asStored, commit } from '../../iceberg/commit.ts';
import { expireSnapshots } from '../../iceberg/expire.ts';
import { currentSchema, currentSnapshot } from '../../iceberg/metadata.ts';
import { orphansOf } from '../../iceberg/orphans.ts';
import { scan } from '../../iceberg/scan.ts';
import type { Lake } from '../../iceberg/table.ts';
import { rewriteLog } from '../../observe/log-table.ts';
import { fileKey } from '../../sinks/file.ts';
import { literal, literals } from '../../sql.ts';
import { readHead } from '../../state/head.ts';
import { stateFolder } from '../../state/lake.ts';
import { confirmLease } from '../../state/lease.ts';
import { ledgerFolder, partsOf, readLedger, stagedFolder } from '../../state/ledger.ts';
import { lineageEvents, OPS_TABLES, qualityResults, runs } from '../../state/ops-tables.ts';
import type { RunContext } from '../../state/run.ts';
import { workFolder } from '../../state/step-output.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import { rewriteFiles } from '../../update/compact.ts';

// Once the tables no longer have some rows, these remove every other copy. Each can be done again after a crash.

const EVER = Number.POSITIVE_INFINITY;

async function removeAll(store: ObjectStore, keys: readonly string[]): Promise<void> {
  await Promise.all(keys.map((key) => store.remove(key)));
  // A partition's folder is named for its value.
  const folders = new Set(
    keys.flatMap((key) => key.split('/').map((_, at, names) => names.slice(0, at).join('/'))),
  );
  for (const folder of [...folders]
    .filter((each) => posix.basename(each).includes('='))
    .sort()
    .reverse())
    await store.prune?.(folder);
}

/** Leaves a table one snapshot, no deleted row, and no entry or bound of a file that has gone. Returns what it could not reach. */
async function purgeTable(lake: Lake, declaration: TableDeclaration): Promise<string[]> {
  const definition = tableDefinition(declaration);
  const table = await lake.catalog.load(definition);
  if (!table) return [];
  const stored = asStored(definition, table);
  const removed = (await scan(lake.store, table, currentSnapshot(table.metadata))).filter(
    ({ deletes }) => deletes.length > 0,
  );
  const added = await rewriteFiles(lake, stored, currentSchema(table.metadata).fields, removed);
  await commit(
    lake,
    stored,
    { replaced: [], removed, added, leavesNoTrace: true },
    { summary: { operation: 'replace' } },
  );
  const before = await lake.store.list(`${definition.folder}/data`);
  await expireSnapshots(lake, definition, EVER);
  const orphans = await orphansOf(lake, definition, EVER);
  await removeAll(
    lake.store,
    orphans.map(({ key }) => key),
  );
  for (const folder of new Set(before.map(({ key }) => posix.dirname(key)))) await lake.store.prune?.(folder);
  await lake.store.removeOldVersions?.(definition.folder);
  const kept = (await lake.catalog.load(definition))?.metadata.snapshots ?? [];
  return kept.length > 1
    ? [`older snapshots of ${definition.name}, which a tag, a branch or a setting of the table keeps`]
    : [];
}

/** Its tables, its state and its file sinks. The caller has its lease. */
export async function purgeDataset(context: RunContext): Promise<string[]> {
  const { lake, dataset } = context;
  const { store } = lake;
  const unreached: string[] = [];
  for (const model of dataset.models) {
    await confirmLease(context);
    unreached.push(...(await purgeTable(lake, model)));
  }
  const head = await confirmLease(context);
  const sinks = (dataset.sinks ?? []).flatMap((sink) =>
    sink.type === 'file' ? fileKey(dataset.name, sink) : [],
  );
  const needed = new Set([head.ledger, ...(await partsOf(store, await readLedger(store, head))), ...sinks]);
  for (const folder of [
    ...[ledgerFolder, stagedFolder, workFolder].map((of) => of(dataset.name)),
    `sinks/${dataset.name}`,
  ])
    await removeAll(
      store,
      (await store.list(folder)).flatMap(({ key }) => (needed.has(key) ? [] : key)),
    );
  for (const folder of [stateFolder(dataset.name), `sinks/${dataset.name}`])
    await store.removeOldVersions?.(folder);
  return unreached;
}

const WITHHELD = 'Its message was removed by an erasure.';

/** What a deployment keeps for a few days, or makes again. */
const PASSING = ['report', 'scratch/summaries', 'query-results'];

/** Takes the samples and the messages out of the datasets' past runs, since any may quote a row. The caller has every lease. */
export async function purgeLogs(lake: Lake, datasets: readonly Dataset[]): Promise<string[]> {
  const { store } = lake;
  const names = datasets.map(({ name }) => name);
  const replacing =
    (changes: Readonly<Record<string, string>>) =>
    (rows: string): string => {
      const each = Object.entries(changes).map(
        ([column, value]) =>
          `CASE WHEN dataset IN (${literals(names)}) AND ${column} IS NOT NULL THEN ${value} ELSE ${column} END AS ${column}`,
      );
      return `SELECT * REPLACE (${each.join(', ')}) FROM (${rows})`;
    };
  const patched = (column: string, patch: object): string =>
    `CAST(json_merge_patch(${column}, ${literal(JSON.stringify(patch))}) AS VARCHAR)`;
  const error = literal(WITHHELD);
  const summary = patched('summary', {
    error: null,
    failedChecks: [],
    files: { warnings: [], rejected: [] },
  });
  await rewriteLog(lake, qualityResults, replacing({ samples: 'NULL' }));
  await rewriteLog(lake, runs, replacing({ error, summary }));
  await rewriteLog(
    lake,
    lineageEvents,
    replacing({ error, event: patched('event', { run: { facets: { errorMessage: null } } }) }),
  );

  for (const { key } of await store.list('lineage/events')) {
    const text = String(await store.read(key));
    if (!text.includes('"errorMessage"')) continue;
    const events = text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    if (!names.includes(events[0].job.name)) continue;
    for (const { run } of events) if (run.facets.errorMessage) run.facets.errorMessage.message = WITHHELD;
    await store.write(key, events.map((event) => `${JSON.stringify(event)}\n`).join(''));
  }
  for (const folder of PASSING)
    await removeAll(
      store,
      (await store.list(folder)).map(({ key }) => key),
    );
  for (const folder of ['lineage', ...PASSING]) await store.removeOldVersions?.(folder);

  const unreached: string[] = [];
  for (const table of OPS_TABLES) unreached.push(...(await purgeTable(lake, table)));
  return unreached;
}

export const isPublishing = async ({ store }: Lake, { name }: Dataset): Promise<boolean> =>
  (await readHead(store, name)).unfinished.length > 0;
