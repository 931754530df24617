import { hash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { LOCKED_BINDINGS } from '../../lib/stacks/duckdb-binding.ts';
import { start } from '../support/command.ts';
import { scratchFolder } from '../support/files.ts';

/** One for which npm has installed no binding here, and its number in an ELF header. */
const [architecture, MACHINE] = process.arch === 'arm64' ? ['x64', 62] : ['arm64', 183];

async function synthesise(env = {}) {
  const cwd = scratchFolder({ 'pitwall.config.json': JSON.stringify({ aws: { architecture } }) });
  const out = join(cwd, 'cdk.out');
  const options = { cwd, env: { CDK_OUTDIR: out, CDK_VALIDATION: 'false', ...env } };
  return { out, ...(await start(process.execPath, [resolve('dist/app.js')], options).done) };
}

/** A registry on loopback whose one package is `tarball`, under any name and with a hash to match. */
async function registryOf(tarball?: Buffer) {
  const { version } = LOCKED_BINDINGS[architecture];
  const server = createServer(({ url }, response) => {
    if (!tarball) return response.writeHead(404).end('{}');
    if (url.endsWith('.tgz')) return response.end(tarball);
    const name = decodeURIComponent(url.slice(1));
    const dist = { tarball: `${registry}/a.tgz`, integrity: `sha512-${hash('sha512', tarball, 'base64')}` };
    response.end(JSON.stringify({ name, versions: { [version]: { name, version, dist } } }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const registry = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return { npm_config_registry: registry, NPM_CONFIG_REGISTRY: registry, npm_config_cache: scratchFolder() };
}

test('the versions and hashes of the bindings are those of the lock file', () => {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  for (const [name, locked] of Object.entries(LOCKED_BINDINGS))
    expect(packages[`node_modules/@duckdb/node-bindings-linux-${name}`]).toMatchObject(locked);
});

test("synthesis for another platform than this machine's bundles that platform's DuckDB", async () => {
  const { out, status, stderr } = await synthesise();
  expect(status, stderr).toBe(0);
  const binaries = readdirSync(out, { recursive: true }).filter((path) => /\.(so|node)$/.test(path));
  expect(binaries.map((path) => readFileSync(join(out, path)).readUInt16LE(18))).toEqual([MACHINE, MACHINE]);
});

test.each([
  ['serves other bytes', gzipSync(Buffer.alloc(1024)), /^error: npm's copy of .* is not the one/],
  ['lacks the binding', undefined, /^error: The Lambdas need .* npm could not download it.*404/s],
])('synthesis stops if the registry %s', async (_, tarball, message) => {
  expect(await synthesise(await registryOf(tarball))).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});
