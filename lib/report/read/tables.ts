import type { Dataset } from '../../define/dataset.ts';
import { graphOf, inBuildOrder, isModel } from '../../define/graph.ts';
import { auditColumnsOf, type Model, type Relation } from '../../define/model.ts';
import { withSession } from '../../engines/duckdb/session.ts';
import { messageOf } from '../../errors.ts';
import { fieldsAt } from '../../iceberg/evolution.ts';
import { rowCount } from '../../iceberg/metadata.ts';
import { typeName } from '../../iceberg/schema.ts';
import { nodeName } from '../../observe/lineage/graph.ts';
import { columnLineage, type Origin } from '../../observe/lineage/origins.ts';
import type { PublishedTable } from '../../state/published.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import type { ColumnEntry, TableEntry, TableProfile } from '../contents.ts';
import { profileTable } from './profile.ts';
import { type Reader, tablesOf } from './reader.ts';

/** The others are listed without a profile. */
const MAX_PROFILED_COLUMNS = 200;

/** Each of a dataset's published tables, silver before gold. One that cannot be read says why, and costs no other. */
export async function readTables(
  store: ObjectStore,
  reader: Reader,
  dataset: Dataset,
): Promise<TableEntry[]> {
  const graph = await graphOf(dataset);
  const lineage = columnLineage(graph);
  const tables = tablesOf(reader, dataset);
  return withSession(async (session) => {
    const entries: TableEntry[] = [];
    for (const model of dataset.models) {
      const published = tables.find(({ declaration }) => declaration === model);
      if (!published) continue;
      const { table, snapshot } = published;
      const profiled = fieldsAt(table.metadata, snapshot).slice(0, MAX_PROFILED_COLUMNS);
      const profile: TableProfile | string = await profileTable(session, store, published, profiled).catch(
        messageOf,
      );
      const steps = inBuildOrder(graph, [model], (each) => each !== model && isModel(each)).filter(
        (each) => !isModel(each),
      );
      entries.push({
        name: table.name,
        dataset: dataset.name,
        layer: model.database.layer,
        description: model.grain,
        rows: rowCount(snapshot),
        bytes: Number(snapshot.summary['total-files-size']) || undefined,
        changedAt: new Date(snapshot['timestamp-ms']).toISOString(),
        key: model.key,
        partitionBy: model.partitionBy,
        columns: columnsOf(dataset, model, published, lineage.get(model)),
        profile,
        conditions: (model.checks ?? []).map((check) => ({
          name: check.name,
          sql: dedented('sql' in check ? check.sql : check.failsWhen),
        })),
        sql: dedented(model.sql),
        steps: steps.map(({ name, sql }: Relation) => ({ name, sql: dedented(sql) })),
      });
    }
    return entries.sort((a, b) => Number(a.layer === 'gold') - Number(b.layer === 'gold'));
  });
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
