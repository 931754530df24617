import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { start } from '../support/command.ts';
import { scratchFolder, writeFiles } from '../support/files.ts';
import { hasRealData, realData } from '../support/real-data.ts';

/** Runs a command that must succeed, and gives its output. */
async function sh(cwd: string, program: string, ...args: string[]) {
  const { status, stdout, stderr } = await start(program, args, { cwd }).done;
  expect(status, `${program} ${args.join(' ')}\n${stdout}\n${stderr}`).toBe(0);
  return stdout;
}

const install = (cwd: string, ...packages: string[]) =>
  sh(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', ...packages);
const installed = (cwd: string, ...args: string[]) =>
  sh(cwd, join(cwd, 'node_modules/.bin/pitwall'), ...args);

const CDK_APP = `
import { App } from 'aws-cdk-lib';
import { defineDataset } from 'pitwall';
import { Pitwall, readProject } from 'pitwall/cdk';

// @ts-expect-error The package has types.
defineDataset({ name: 7 });

const app = new App({ outdir: 'cdk.out' });
new Pitwall(app, 'Lake', { project: await readProject(), stage: 'trial' });
app.synth();
`;

const PROGRAM = `
import { openLake, RunError } from 'pitwall/lake';

const lake = await openLake();
await lake.ingest('shop', ['in']);
await lake.run('shop');
const [row] = await lake.query<{ total: number }>('FROM shop_silver.orders');
const code = await lake.ingest('shop', 'bad').catch((error) => error instanceof RunError && error.code);
// @ts-expect-error The package has types.
void (() => lake.run(7));
console.log(\`\${row?.total} \${code}\`);
`;

const repository = scratchFolder();

beforeAll(async () => {
  const files = await sh('.', 'git', 'ls-files', '--cached', '--others', '--exclude-standard');
  for (const file of files.trimEnd().split('\n').filter(existsSync)) cpSync(file, join(repository, file));
  await sh(repository, 'git', 'init');
  await sh(repository, 'git', 'add', '.');
  await sh(
    repository,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-m',
    'Copy',
  );
});

const SOURCES = {
  async 'npm pack'() {
    symlinkSync(resolve('node_modules'), join(repository, 'node_modules'));
    const packed = scratchFolder();
    await sh(repository, 'npm', 'pack', '--pack-destination', packed);
    return join(packed, readdirSync(packed)[0]);
  },
  'a git URL': async () => `git+${pathToFileURL(repository)}`,
};

describe.each(Object.entries(SOURCES))('installed from %s', (_, source) => {
  const project = scratchFolder({ 'package.json': '{"type": "module"}' });
  beforeAll(async () => void (await install(project, await source())));

  test('it brings no CDK, and runs the demo and the main job', async () => {
    expect(existsSync(join(project, 'node_modules/aws-cdk-lib'))).toBe(false);
    expect(await installed(project, 'demo')).toContain('invented');
    const season = hasRealData ? realData('openf1/2024') : 'sample-lake/bronze/openf1';
    await installed(project, 'ingest', 'openf1', season);
    const standings = JSON.parse(await installed(project, 'show', 'driver-standings', '--format', 'json'));
    expect(standings).toHaveLength(hasRealData ? 24 : 12);
    if (hasRealData) expect(standings[0].total_points).toBe(437);
  });

  test('a typed program ingests and queries through pitwall/lake', async () => {
    const folder = join(project, 'program');
    writeFiles(folder, {
      'in/orders.csv': 'id,total\n1,2.50\n',
      'bad/orders.csv': 'no,such\n1,2\n',
      'main.ts': PROGRAM,
    });
    await sh(folder, join(project, 'node_modules/.bin/pitwall'), 'init', 'shop', 'in');
    await sh(
      folder,
      resolve('node_modules/.bin/tsc'),
      'main.ts',
      '--strict',
      '--skipLibCheck',
      '--module',
      'nodenext',
    );
    expect(await sh(folder, process.execPath, 'main.js')).toBe('2.5 rejected\n');
  });

  test('its constructs type-check and synthesise in a fresh CDK app', async () => {
    const { devDependencies: pins } = JSON.parse(readFileSync('package.json', 'utf8'));
    await install(
      project,
      ...['aws-cdk-lib', 'constructs', '@types/node'].map((name) => `${name}@${pins[name]}`),
    );
    // For a platform whose DuckDB npm has not installed, as on a Mac.
    const aws = { architecture: process.arch === 'arm64' ? 'x64' : 'arm64' };
    writeFiles(project, { 'app.ts': CDK_APP, 'pitwall.config.json': JSON.stringify({ aws }) });
    await sh(
      project,
      resolve('node_modules/.bin/tsc'),
      'app.ts',
      '--strict',
      '--skipLibCheck',
      '--module',
      'nodenext',
    );
    await sh(project, process.execPath, 'app.js');
    const assembly = readdirSync(join(project, 'cdk.out'), { recursive: true });
    expect(assembly.filter((name) => name.endsWith('.template.json'))).toHaveLength(4);
    expect(assembly.some((name) => name.endsWith('libduckdb.so'))).toBe(true);
  });
});
