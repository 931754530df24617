import { readHistory } from '../datasets/ergast/report/history.ts';
import { readRaces } from '../datasets/openf1/report/races.ts';
import { readSeasons } from '../datasets/openf1/report/seasons.ts';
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

/** One self-contained HTML file that shows what the lake holds of these datasets. */
export async function reportHtml(lake: Lake, datasets: readonly Dataset[]): Promise<string> {
  return documentOf(await readContents(lake, datasets));
}

export async function readContents(lake: Lake, declared: readonly Dataset[]): Promise<Contents> {
  const datasets = await datasetsInUse(lake, declared);
  const reader = readerOf(lake, await visibleTables(lake, datasets));
  const tables: TableEntry[] = [];
  for (const dataset of datasets) tables.push(...(await readTables(lake.store, reader, dataset)));
  return {
    writtenAt: new Date().toISOString(),
    datasets: await Promise.all(datasets.map((dataset) => describeDataset(lake.store, reader, dataset))),
    seasons: await readSeasons(reader.rows),
    ...(await readRaces(reader.rows)),
    history: await readHistory(reader.rows),
    subjects: await readSubjects(reader, datasets),
    tables,
    pipeline: await readPipeline(reader, datasets),
  };
}
