import type { Formula1 } from '../datasets/formula1/contents.ts';
import { isFormula1, readFormula1 } from '../datasets/formula1/report.ts';
import type { Dataset } from '../define/dataset.ts';
import type { Lake } from '../iceberg/table.ts';
import { datasetsInUse, visibleTables } from '../state/published.ts';
import type { Contents, TableEntry } from './contents.ts';
import { documentOf } from './document.ts';
import { describeDataset } from './read/datasets.ts';
import { readPipeline } from './read/pipeline.ts';
import { readerOf } from './read/reader.ts';
import { readSubjects } from './read/subjects.ts';
import { readTables } from './read/tables.ts';

const hasOwnViews = ({ models }: Dataset): boolean =>
  models.some(({ database }) => isFormula1(database.name));

/** One self-contained HTML file that shows what the lake holds of these datasets. */
export async function reportHtml(lake: Lake, datasets: readonly Dataset[]): Promise<string> {
  return documentOf(await readContents(lake, datasets));
}

export async function readContents(
  lake: Lake,
  declared: readonly Dataset[],
): Promise<Contents & Partial<Formula1>> {
  const datasets = await datasetsInUse(lake, declared);
  const reader = readerOf(lake, await visibleTables(lake, datasets));
  const tables: TableEntry[] = [];
  for (const dataset of datasets) tables.push(...(await readTables(lake.store, reader, dataset)));
  return {
    writtenAt: new Date().toISOString(),
    datasets: await Promise.all(datasets.map((dataset) => describeDataset(lake.store, reader, dataset))),
    ...(declared.some(hasOwnViews) && (await readFormula1(reader.rows))),
    subjects: await readSubjects(
      reader,
      datasets.filter((dataset) => !hasOwnViews(dataset)),
    ),
    tables,
    pipeline: await readPipeline(reader, datasets),
  };
}
