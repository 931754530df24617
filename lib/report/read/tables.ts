import type { Dataset } from '../../define/dataset.ts';
import type { Graph } from '../../define/graph.ts';
import { graphOf, stepsBehind } from '../../define/graph.ts';
import { auditColumnsOf, type Model, partitionedColumns, type Relation } from '../../define/model.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { messageOf } from '../../errors.ts';
import { fieldsAt } from '../../iceberg/evolution.ts';
import { typeName } from '../../iceberg/schema.ts';
import { nodeName } from '../../observe/lineage/graph.ts';
import { columnLineage, type Origin } from '../../observe/lineage/origins.ts';
import { readHead } from '../../state/head.ts';
import { keptSql, type Ledger, readLedger } from '../../state/ledger.ts';
import type { PublishedTable } from '../../state/published.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import type { ColumnEntry, TableEntry, TableProfile } from '../contents.ts';
import { profileTable } from './profile.ts';
import type { Reader } from './reader.ts';

/** The others are listed without a profile. */
const MAX_PROFILED_COLUMNS = 200;

/** Each of a dataset's published tables, silver before gold. */
export async function readTables(
  store: ObjectStore,
  reader: Reader,
  dataset: Dataset,
): Promise<TableEntry[]> {
  const graph = await graphOf(dataset);
  const lineage = columnLineage(graph);
  const { sql: made } = await readLedger(store, await readHead(store, dataset.name));
  const entries: TableEntry[] = [];
  for (const model of dataset.models) {
    const published = reader.tables.find(({ declaration }) => declaration === model);
    if (!published) continue;
    const { table, snapshot, rows } = published;
    entries.push({
      name: table.name,
      dataset: dataset.name,
      layer: model.database.layer,
      description: model.grain,
      rows,
      bytes: Number(snapshot.summary['total-files-size']) || undefined,
      changedAt: new Date(snapshot['timestamp-ms']).toISOString(),
      key: model.key,
      partitionBy: partitionedColumns(model),
      columns: columnsOf(dataset, model, published, lineage.get(model)),
      profile: await profileOf(store, published),
      ...sqlOf(graph, model, made),
    });
  }
  return entries.sort((a, b) => Number(a.layer === 'gold') - Number(b.layer === 'gold'));
}

/** A table that cannot be read says why, and costs no other its page. */
async function profileOf(store: ObjectStore, published: PublishedTable): Promise<TableProfile | string> {
  const fields = fieldsAt(published.table.metadata, published.snapshot).slice(0, MAX_PROFILED_COLUMNS);
  try {
    const profile = await withSession((session) => profileTable(session, store, published, fields));
    // The samples of many large tables would fill a Lambda's disk.
    if (profile.sample) await store.discardDownloads?.();
    return profile;
  } catch (error) {
    return messageOf(error);
  }
}

function sqlOf(
  graph: Graph,
  model: Model,
  made: Ledger['sql'] = {},
): Pick<TableEntry, 'sql' | 'steps' | 'conditions' | 'isEdited'> {
  const steps = stepsBehind(graph, model);
  const asRun = ({ name, sql }: Relation): string =>
    (Object.hasOwn(made, name) && made[name]) || keptSql(sql);
  return {
    sql: dedented(asRun(model)),
    isEdited: [model, ...steps].some((each) => asRun(each) !== keptSql(each.sql)),
    steps: steps.map((step) => ({ name: step.name, sql: dedented(asRun(step)) })),
    conditions: (model.checks ?? []).map((check) => ({
      name: check.name,
      sql: dedented('sql' in check ? check.sql : check.failsWhen),
    })),
  };
}

function columnsOf(
  dataset: Dataset,
  model: Model,
  { table, snapshot }: PublishedTable,
  lineage: ReadonlyMap<string, readonly Origin[]> = new Map(),
): ColumnEntry[] {
  const audit = Object.values(auditColumnsOf(model));
  return fieldsAt(table.metadata, snapshot).map(({ name, type, doc = '' }) => {
    const isDeclared = Object.hasOwn(model.columns, name);
    return {
      name,
      type: typeName(type),
      description: (isDeclared && model.columns[name]?.doc) || doc,
      filledBy: isDeclared ? 'model' : audit.includes(name) ? 'pipeline' : 'nothing',
      origins: (lineage.get(name) ?? []).map(({ node, column }) => ({
        table: nodeName(dataset, node),
        column,
      })),
    };
  });
}

/** SQL that stood in a module has that module's indentation. */
function dedented(sql: string): string {
  const lines = sql
    .replace(/^\s*\n/, '')
    .trimEnd()
    .split(/\r?\n/);
  const indent = Math.min(...lines.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  return lines.map((line) => line.slice(indent)).join('\n');
}
