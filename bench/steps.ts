import { join } from 'node:path';
import { sum } from '../lib/collections.ts';
import { graphOf, inBuildOrder, isModel } from '../lib/define/graph.ts';
import { auditColumnsOf, type Model, type Relation } from '../lib/define/model.ts';
import { selectAs } from '../lib/engines/duckdb/table-reader.ts';
import type { Input } from './inputs/input.ts';
import { ergast } from './readings/ergast.ts';
import { flights } from './readings/flights.ts';
import { openf1 } from './readings/openf1.ts';
import type { Files, Readings } from './readings/reading.ts';
import { stores } from './readings/stores.ts';
import { tpch } from './readings/tpch.ts';

const READINGS: Readonly<Record<string, Readings>> = { openf1, ergast, flights, tpch, stores };

interface Select extends Relation {
  /** Files that the SQL reads as `raw_<name>`. */
  readonly files?: Files;
  /** How it is written, if it is a model. */
  readonly table?: { readonly partitionBy: readonly string[]; readonly auditColumns: readonly string[] };
}

/** One SELECT of the job that the floor and Spark both run. */
export interface Step extends Select {
  /** The earlier steps that it reads. */
  readonly reads: readonly string[];
  /** Whether its rows are held in memory. Otherwise later steps read its table, or inline its SQL if it has none. */
  readonly held: boolean;
}

/** The readings and then the dataset's own intermediates and models, each after its inputs. */
export async function stepsOf(input: Input): Promise<Step[]> {
  const dataset = await input.dataset();
  const selects: Select[] = [
    ...Object.entries(READINGS[dataset.name] ?? {}).map(([source, { sql, ...files }]) => ({
      name: `staged_${source}`,
      sql: sql.replace(/\bFROM raw\b/, `FROM raw_staged_${source}`),
      files: { ...files, glob: join(input.bronze, files.glob) },
    })),
    ...inBuildOrder(await graphOf(dataset), dataset.models).map((each) =>
      isModel(each) ? selectOf(each) : each,
    ),
  ];
  return selects.map((select, index) => {
    const readers = sum(selects.slice(index + 1), (later) => mentions(later, select));
    return {
      ...select,
      reads: selects.slice(0, index).flatMap((earlier) => (mentions(select, earlier) ? [earlier.name] : [])),
      // A table of a few large files reads back fast, and may not fit in memory.
      held: select.table ? readers > 0 && select.table.partitionBy.length > 1 : readers > 1,
    };
  });
}

const selectOf = (model: Model): Select => ({
  name: model.name,
  sql: selectAs(model.columns, model.sql),
  table: { partitionBy: model.partitionBy, auditColumns: Object.values(auditColumnsOf(model)) },
});

const mentions = (reader: Relation, read: Relation): number =>
  reader.sql.match(new RegExp(`\\b(FROM|JOIN)\\s+${read.name}\\b`, 'g'))?.length ?? 0;
