import { join } from 'node:path';
import type { Dataset } from '../../lib/define/dataset.ts';
import { withSettings } from '../../lib/define/settings.ts';
import { objectsOf } from '../../lib/engines/duckdb/query.ts';
import { ingest } from '../../lib/operations/ingest.ts';
import { queryLocally } from '../../lib/operations/query.ts';
import { type RunOptions, runLocally } from '../../lib/pipeline/local-runner.ts';
import { bronzeFolder, folderLake } from '../../lib/state/lake.ts';
import { visibleTables } from '../../lib/state/published.ts';
import { type Files, scratchFolder, writeFiles } from './files.ts';

/** A lake in a new folder, worked on in this process. */
export function testLake(declared: Dataset, folder = scratchFolder()) {
  const dataset = withSettings(declared);
  const lake = folderLake(folder);
  const bronze = join(folder, bronzeFolder(dataset.name));

  /** Runs once, and gives the summary whatever the outcome. The run may go `through` a wrapper of the lake. */
  const attempt = async (options?: RunOptions, through = lake) =>
    (await runLocally(through, dataset, options))[0];

  async function run(options?: RunOptions) {
    const summary = await attempt(options);
    if (summary.status === 'failed') throw new Error(summary.error);
    return summary;
  }

  async function query(sql: string) {
    return objectsOf(await queryLocally(lake, await visibleTables(lake, [dataset]), sql));
  }

  return {
    folder,
    bronze,
    lake,
    dataset,
    attempt,
    run,
    query,

    /** Writes files into bronze, and runs. */
    load(files: Files, options?: RunOptions) {
      writeFiles(bronze, files);
      return run(options);
    },

    /** Copies files or folders into bronze, and runs. */
    async ingest(...paths: string[]) {
      await ingest(lake.store, dataset.name, paths);
      return run();
    },

    /** The rows of every silver and gold table, in order and without the audit timestamps. */
    async contents() {
      const tables = (await visibleTables(lake, [dataset])).filter(({ declaration }) =>
        dataset.models.some((model) => model === declaration),
      );
      const contents: Record<string, unknown> = {};
      for (const each of tables) {
        const columns = Object.keys(each.declaration.columns).map((name) => `"${name}"`);
        const sql = `SELECT ${columns.join(', ')} FROM ${each.table.name} ORDER BY ALL`;
        contents[each.table.name] = (await queryLocally(lake, [each], sql)).rows;
      }
      return contents;
    },
  };
}

export type TestLake = ReturnType<typeof testLake>;
