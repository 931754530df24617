import { join } from 'node:path';
import { tool } from '../../support/interop.ts';
import { startPython } from './program.ts';

/** A Spark session. It takes seconds to start, so a test file shares one, and stops it in `afterAll`. */
export function startSpark() {
  const { ask, stop } = startPython('spark.py', [tool('iceberg-spark')]);

  /** Rows as `pitwall query` gives them. Cast a snapshot id to STRING, or it loses digits. */
  const sql = (statement: string): Promise<Record<string, unknown>[]> => ask({ sql: statement });

  /** How many data files a SELECT of one table reads, by Iceberg's own count. */
  const filesOpened = (select: string): Promise<number> => ask({ sql: select, metric: 'resultDataFiles' });

  /**
   * Makes a lake's tables `<prefix>silver.f1_silver_db.laps_silver`, `<prefix>gold.f1_gold_db...`.
   * Spark never reloads a catalog's settings, so each further lake needs a prefix of its own.
   */
  async function attach(lakeFolder: string, prefix = '') {
    for (const layer of ['silver', 'gold']) {
      const catalog = `spark.sql.catalog.${prefix}${layer}`;
      await sql(`SET ${catalog}=org.apache.iceberg.spark.SparkCatalog`);
      await sql(`SET ${catalog}.type=hadoop`);
      await sql(`SET ${catalog}.warehouse=${join(lakeFolder, layer)}`);
      await sql(`SET \`${catalog}.cache-enabled\`=false`);
    }
  }

  /** Commits an equality delete on the first column of an unpartitioned table, with Iceberg's Java library. */
  const deleteIds = (location: string, ids: number[]) => ask({ location, ids });

  return { deleteIds, sql, filesOpened, attach, stop };
}
