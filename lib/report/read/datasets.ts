import { sum } from '../../collections.ts';
import { type Dataset, SAMPLE_FOLDER } from '../../define/dataset.ts';
import { graphOf } from '../../define/graph.ts';
import { freshnessOf, lateness } from '../../observe/freshness.ts';
import { edgesOf, nodeName } from '../../observe/lineage/graph.ts';
import { ignoredFiles } from '../../operations/status.ts';
import { filesIn } from '../../state/file-list.ts';
import { readHead } from '../../state/head.ts';
import { readLedger } from '../../state/ledger.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import type { DatasetInUse, LineageNode } from '../contents.ts';
import { type Reader, tablesOf } from './reader.ts';

const MAX_FILES = 50;

export async function describeDataset(
  store: ObjectStore,
  reader: Reader,
  dataset: Dataset,
): Promise<DatasetInUse> {
  const { files: list, tallies } = await readLedger(store, await readHead(store, dataset.name));
  const files = await filesIn(store, list);
  const rejected = files.flatMap(({ path, rejected: cause }) => (cause ? [{ file: path, cause }] : []));
  const ignored = await ignoredFiles(store, dataset, files);
  const samples = files.filter(({ path }) => path.startsWith(`${SAMPLE_FOLDER}/`)).length;
  const sources = dataset.sources.map((source): LineageNode => {
    const own = tallies.filter((tally) => tally.source === source.name);
    return { name: nodeName(dataset, source), layer: 'bronze', rows: sum(own, ({ rows }) => rows) };
  });
  const tables = tablesOf(reader, dataset).map(
    (each): LineageNode => ({
      name: each.table.name,
      layer: each.declaration.database.layer,
      rows: each.rows,
    }),
  );
  const inputs = (dataset.inputs ?? []).map((input): LineageNode => {
    const name = nodeName(dataset, input);
    return { name, layer: 'bronze', rows: reader.tables.find(({ table }) => table.name === name)?.rows ?? 0 };
  });
  const nodes = tables.length > 0 ? [...sources, ...inputs, ...tables] : [];
  const names = new Set(nodes.map(({ name }) => name));
  return {
    name: dataset.name,
    credit: dataset.credit,
    invented: samples === 0 ? 'none' : samples === files.length ? 'all' : 'some',
    rejectedCount: rejected.length,
    rejected: rejected.slice(0, MAX_FILES),
    ignoredCount: ignored.length,
    ignored: ignored.slice(0, MAX_FILES),
    late: (files.length > 0 ? freshnessOf(dataset, files, Date.now()) : []).flatMap((each) =>
      each.isLate ? `${each.source} ${lateness(each)}` : [],
    ),
    nodes,
    edges: edgesOf(await graphOf(dataset)).filter(({ from, to }) => names.has(from) && names.has(to)),
  };
}
