import { sum } from '../../collections.ts';
import { type Dataset, SAMPLE_FOLDER } from '../../define/dataset.ts';
import { graphOf } from '../../define/graph.ts';
import { edgesOf, nodeName } from '../../observe/lineage/graph.ts';
import { filesIn } from '../../state/file-list.ts';
import { readHead } from '../../state/head.ts';
import { readLedger } from '../../state/ledger.ts';
import type { ObjectStore } from '../../storage/object-store.ts';
import type { DatasetInUse, LineageNode } from '../contents.ts';
import { type Reader, tablesOf } from './reader.ts';

const MAX_REJECTED = 50;

export async function describeDataset(
  store: ObjectStore,
  reader: Reader,
  dataset: Dataset,
): Promise<DatasetInUse> {
  const { files: list, tallies } = await readLedger(store, await readHead(store, dataset.name));
  const files = await filesIn(store, list);
  const rejected = files.flatMap(({ path, rejected: cause }) => (cause ? [{ file: path, cause }] : []));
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
  const nodes = tables.length > 0 ? [...sources, ...tables] : [];
  const names = new Set(nodes.map(({ name }) => name));
  return {
    name: dataset.name,
    credit: dataset.credit,
    invented: samples === 0 ? 'none' : samples === files.length ? 'all' : 'some',
    rejectedCount: rejected.length,
    rejected: rejected.slice(0, MAX_REJECTED),
    nodes,
    edges: edgesOf(await graphOf(dataset)).filter(({ from, to }) => names.has(from) && names.has(to)),
  };
}
