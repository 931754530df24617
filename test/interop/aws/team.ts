import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ListObjectsV2Command, PutObjectCommand } from '@aws-sdk/client-s3';
import { expect, onTestFinished, test } from 'vitest';
import { PITWALL, start } from '../../support/command.ts';
import { scratchFolder, writeFiles } from '../../support/files.ts';
import { PYTHON, tool } from '../../support/interop.ts';
import type { Cloud } from './cloud.ts';
import type { Deployed } from './deployment.ts';

/** An own dataset with money, models in .sql files, and a reader of its own that another file holds. */
const TILLS = {
  'tills/dataset.ts': `
    import { defineDataset } from 'pitwall';
    import { readRoll } from './roll.ts';

    export default defineDataset({
      name: 'tills',
      sqlFolder: 'models',
      unpack: readRoll,
      sources: { sales: { columns: { id: 'int', shop: 'string', total: 'decimal(20,2)' }, key: ['id'] } },
      tables: { sales: { key: ['id'] }, takings: { key: ['shop'] } },
    });`,
  'tills/roll.ts': `
    export function readRoll(text: Buffer) {
      const [heading, ...lines] = String(text).trim().split('\\n');
      if (heading !== 'TILL ROLL') return undefined;
      return { sales: lines.map((line) => line.split(' @ ')).map(([id, shop, total]) => ({ id, shop, total })) };
    }`,
  'tills/models/silver/sales.sql': 'SELECT id, shop, total FROM staged_sales',
  'tills/models/gold/takings.sql': 'SELECT shop, sum(total) AS total FROM sales GROUP BY shop',
};

/** What a team brings to its deployment. */
export async function startTeam({ emulator }: Cloud) {
  const script = fileURLToPath(new URL('team.py', import.meta.url));
  const env = { ...emulator.env, PYTHONPYCACHEPREFIX: tool('pycache') };
  const { status, stdout, stderr } = await start(PYTHON, [script], { env }).done;
  expect(status, stderr).toBe(0);
  const { bucket, key, reader } = JSON.parse(stdout);
  const aws = { kmsKeyArn: key, existingBronze: { tills: { bucket, prefix: 'nightly/tills' } } };
  return { bucket, reader, aws, files: TILLS };
}

export function teamTests(deployed: Deployed, team: () => Awaited<ReturnType<typeof startTeam>>) {
  const takings = () =>
    deployed.stacks.rows('SELECT shop, CAST(total AS VARCHAR) FROM tills_gold.takings ORDER BY shop');
  const pitwall = (args: string[], env = {}) =>
    start(process.execPath, [PITWALL, ...args, '--lake', deployed.stacks.outputs.Lake], {
      cwd: deployed.stacks.folder,
      env: { ...deployed.cloud.emulator.env, ...env },
    }).done;
  // A double has no room for the cents of the first.
  const TAKINGS = [
    ['Leeds', '123456789012345678.31'],
    ['York', '0.30'],
  ];

  test("an upload to the team's bucket ends in the tables of its dataset", async () => {
    const { s3, after } = deployed.stacks;
    const files = {
      'nightly/tills/monday.csv': 'id,shop,total\n1,Leeds,123456789012345678.01\n2,York,0.10\n',
      'nightly/tills/late/tuesday.txt': 'TILL ROLL\n3 @ Leeds @ 0.30\n4 @ York @ 0.20\n',
      'nightly/tills-test/monday.csv': 'id,shop,total\n5,York,9.99\n',
    };
    const put = ([Key, Body]) => s3.send(new PutObjectCommand({ Bucket: team().bucket, Key, Body }));
    const executions = await after(() => Promise.all(Object.entries(files).map(put)));
    expect(new Set(executions.map(({ status }) => status))).toEqual(new Set(['SUCCEEDED']));
    expect(await takings()).toEqual(TAKINGS);
  });

  test("nothing writes to the team's bucket, not even a person who may", async () => {
    const file = join(scratchFolder({ 'a.csv': 'id,shop,total\n6,York,1\n' }), 'a.csv');
    expect(await pitwall(['ingest', 'tills', file])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('s3://till-exports/nightly/tills/, which Pitwall only reads'),
    });
    const { KeyCount } = await deployed.stacks.s3.send(new ListObjectsV2Command({ Bucket: team().bucket }));
    expect(KeyCount).toBe(3);
  });

  test('a role that can only read tries an edited model on the deployed data', async () => {
    const { folder } = deployed.stacks;
    const model = 'tills/models/gold/takings.sql';
    const sql = readFileSync(join(folder, model), 'utf8');
    onTestFinished(() => void writeFiles(folder, { [model]: sql }));
    writeFiles(folder, { [model]: sql.replace('GROUP BY', 'WHERE id < 4 GROUP BY') });

    const { status, stdout, stderr } = await pitwall(['run', 'tills', '--dry-run', '--json'], team().reader);
    expect(status, stderr).toBe(0);
    expect(JSON.parse(stdout)[0].tables).toContainEqual(
      expect.objectContaining({ name: 'tills_gold.takings', rowsAdded: 0, rowsChanged: 1, rowsRemoved: 0 }),
    );
    expect(await takings()).toEqual(TAKINGS);
    // The emulator does hold the role to its policy.
    expect(await pitwall(['maintain'], team().reader)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/not authorized|Access ?Denied/),
    });
  });
}
