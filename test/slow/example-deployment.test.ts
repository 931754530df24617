import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { start } from '../support/command.ts';
import { scratchFolder } from '../support/files.ts';

test("the example shop synthesises by the tutorial's cdk.json, with its models in the Lambdas' config", async () => {
  const cwd = scratchFolder();
  cpSync('examples/shop', cwd, { recursive: true });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/pitwall'));
  const cdkJson = readFileSync(join(cwd, 'cdk.json'), 'utf8');
  expect(readFileSync('docs/tutorial.md', 'utf8')).toContain(cdkJson);

  const [, app] = JSON.parse(cdkJson).app.split(' ');
  const env = { CDK_OUTDIR: 'cdk.out', CDK_VALIDATION: 'false' };
  const { status, stderr } = await start(process.execPath, [app], { cwd, env }).done;
  expect(status, stderr).toBe(0);

  const assembly = readdirSync(join(cwd, 'cdk.out'), { recursive: true, encoding: 'utf8' });
  const read = (pattern: RegExp) =>
    readFileSync(
      join(
        cwd,
        'cdk.out',
        assembly.find((name) => pattern.test(name)),
      ),
      'utf8',
    );
  const notes = assembly.filter((name) => /(manifest|metadata)\.json$/.test(name));
  expect(
    notes.filter((name) => readFileSync(join(cwd, 'cdk.out', name), 'utf8').includes('aws:cdk:warning')),
  ).toEqual([]);
  expect(read(/Catalog.*\.template\.json$/)).toContain('shop_gold_shop');
  expect(JSON.parse(read(/\/config\.json$/)).definitions[0].tables.monthly_revenue).toMatchObject({
    sql: expect.stringContaining('FROM paid_orders'),
    columns: { month: { type: 'date' }, orders: { type: 'long' } },
  });
});
