import { join } from 'node:path';
import { CloudWatchClient, GetMetricStatisticsCommand } from '@aws-sdk/client-cloudwatch';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { queryLocally } from '../../../lib/operations/query.ts';
import { visibleTables } from '../../../lib/state/published.ts';
import { type Answer, startAthena } from '../../engines/athena/stand-in.ts';
import { PITWALL, start } from '../../support/command.ts';
import { scratchFolder } from '../../support/files.ts';
import { type Deployed, PATIENCE } from './deployment.ts';
import { readings } from './rainfall.ts';

export function commandLineTests(deployed: Deployed) {
  let athena: Awaited<ReturnType<typeof startAthena>>;

  /** The emulator's Athena reads no Iceberg. Here DuckDB does, but only tables that the SQL names with a snapshot. */
  async function execute(sql: string): Promise<Answer> {
    if (sql.includes('forever')) return new Promise(() => {});
    const { lake, project } = deployed.stacks;
    const all = await visibleTables(lake, project.datasets);
    const tables = [];
    const plain = sql.replace(/"(\w+)_ci"\.(\w+) FOR VERSION AS OF (\d+)/g, (_, database, name, id) => {
      const found = all.find(({ table }) => table.name === `${database}.${name}`);
      if (!tables.some(({ table }) => table === found.table))
        tables.push({
          ...found,
          snapshot: found.table.metadata.snapshots.find((each) => String(each['snapshot-id']) === id),
        });
      return found.table.name;
    });
    const { columns, rows } = await queryLocally(lake, tables, plain);
    return {
      columns: columns.map((name, index) => [
        name,
        typeof rows[0]?.[index] === 'number' ? 'double' : 'varchar',
      ]),
      rows: rows.map((row) => row.map((cell) => (cell === null ? null : String(cell)))),
    };
  }

  function launch(args: string[], lake = deployed.stacks.outputs.Lake) {
    const env = { ...deployed.cloud.emulator.env, AWS_ENDPOINT_URL_ATHENA: athena.endpoint };
    return start(process.execPath, [PITWALL, ...args, '--lake', lake], { cwd: deployed.stacks.folder, env });
  }

  async function printed(...args: string[]) {
    const { status, stdout, stderr } = await launch(args).done;
    expect(status, stderr).toBe(0);
    return stdout;
  }

  const days = async (...flags: string[]) =>
    JSON.parse(
      await printed(
        'query',
        'SELECT day, mm FROM rainfall_silver.days WHERE year = 2010',
        '--format',
        'json',
        ...flags,
      ),
    );

  beforeAll(async () => {
    athena = await startAthena(execute);
  });
  afterAll(() => athena?.stop());

  test('ingest runs on AWS and reports a rejected file; query, --as-of and rollback follow the snapshots', async () => {
    const folder = scratchFolder({
      'good.csv': readings(2010, 1, 3),
      'bad.csv': 'colour\nred\n',
      'later.csv': readings(2010, 1, 8),
    });
    const ingest = async (...names: string[]) => {
      const { status, stdout } = await launch([
        'ingest',
        'rainfall',
        ...names.map((name) => join(folder, name)),
        '--json',
      ]).done;
      return { status, runId: JSON.parse(stdout).at(-1).runId };
    };
    const first = await ingest('good.csv', 'bad.csv');
    const second = await ingest('later.csv');
    expect([first.status, second.status]).toEqual([3, 0]);
    expect([await days(), await days('--as-of', first.runId)]).toEqual([
      [{ day: 1, mm: 8 }],
      [{ day: 1, mm: 3 }],
    ]);
    expect(athena.executions.map(({ workGroup }) => workGroup)).toEqual(['pitwall-ci', 'pitwall-ci']);

    const runsCounted = async () => {
      const { Datapoints } = await new CloudWatchClient(deployed.cloud.emulator.clientOptions).send(
        new GetMetricStatisticsCommand({
          Namespace: 'F1Pipeline/Silver',
          MetricName: 'PipelineSuccess',
          Dimensions: [
            { Name: 'Pipeline', Value: 'BronzeToSilver' },
            { Name: 'Environment', Value: 'ci' },
          ],
          StartTime: new Date(Date.now() - 3_600_000),
          EndTime: new Date(Date.now() + 60_000),
          Period: 3600,
          Statistics: ['Sum'],
        }),
      );
      return Datapoints.reduce((total, { Sum }) => total + Sum, 0);
    };
    const before = await runsCounted();
    await printed('rollback', first.runId);
    expect(await runsCounted()).toBe(before + 1);
    expect(await days()).toEqual([{ day: 1, mm: 3 }]);
  });

  test('show, tables and status tell of the deployed lake', async () => {
    const standings = JSON.parse(await printed('show', 'driver-standings', '--format', 'json'));
    const [[points]] = await deployed.stacks.rows(
      'SELECT max(total_points) FROM f1_gold_db.driver_standings',
    );
    expect(standings[0]).toMatchObject({ rank: 1, total_points: points });
    expect(JSON.parse(await printed('tables', '--json'))).toContainEqual(
      expect.objectContaining({
        name: 'f1_gold_db.driver_standings',
        rows: standings.length,
        metadata_location: expect.stringContaining(`s3://${deployed.stacks.outputs.GoldBucket}/`),
      }),
    );
    expect(await printed('status')).toContain('rainfall/bad.csv');
  });

  test('Ctrl-C stops the query in Athena', async () => {
    const { child, done } = launch(['query', "SELECT 'forever'"]);
    const execution = await vi.waitUntil(
      () => athena.executions.find(({ sql }) => sql.includes('forever')),
      PATIENCE,
    );
    child.kill('SIGINT');
    expect([(await done).status, execution.status.State]).toEqual([130, 'CANCELLED']);
  });

  test('a stage that is not deployed is wrong usage, with the remedy', async () => {
    expect(await launch(['tables'], 'aws://nowhere').done).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^error: The stage nowhere is not deployed in us-east-1.*cdk deploy/),
    });
  });
}
