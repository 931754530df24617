import { execFileSync, execSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, PitwallError } from '../errors.ts';

/** From package-lock.json, which a published package does not carry. A test keeps the two the same. */
export const LOCKED_BINDINGS = {
  x64: {
    version: '1.5.6-r.1',
    integrity:
      'sha512-IXcrZJE6kEqM0Z4wwdVnGBHX/frOS33VPNAwDXQ/Q+Fs84b058Qe94chrCCIcNJlG8Y3UHIUU4eBeCQxW5mN1Q==',
  },
  arm64: {
    version: '1.5.6-r.1',
    integrity:
      'sha512-3jnUaDil1BrF/6vAZwVaInJ1xoBaWGHB4PDiUnzJWKCo8a8TLx9j7/gPyPl/UGRBftrYIuTihRZSfF4mWMgtWA==',
  },
} as const;

export type Architecture = keyof typeof LOCKED_BINDINGS;

/**
 * Makes `target` a package that is DuckDB's binding for Lambda. npm installs only the binding of the
 * machine that it runs on, so any other is downloaded. `api` is the path of @duckdb/node-api.
 */
export function addBinding(target: string, api: string, architecture: Architecture): void {
  const name = `@duckdb/node-bindings-linux-${architecture}`;
  const { version, integrity } = LOCKED_BINDINGS[architecture];
  const scratch = mkdtempSync(join(tmpdir(), 'pitwall-binding-'));
  try {
    const source = installed(api, name, version) ?? download(`${name}@${version}`, integrity, scratch);
    mkdirSync(target, { recursive: true });
    copyFileSync(join(source, 'duckdb.node'), join(target, 'index.node'));
    copyFileSync(join(source, 'libduckdb.so'), join(target, 'libduckdb.so'));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function installed(api: string, name: string, version: string): string | undefined {
  const chooser = createRequire(api).resolve('@duckdb/node-bindings');
  const folders = (createRequire(chooser).resolve.paths(name) ?? []).map((modules) => join(modules, name));
  return folders.find((folder) => {
    const manifest = join(folder, 'package.json');
    return existsSync(manifest) && JSON.parse(readFileSync(manifest, 'utf8')).version === version;
  });
}

/** Through npm, in the user's own folder, so that their registry, credentials, proxy and cache all apply. */
function download(spec: string, integrity: string, folder: string): string {
  try {
    // By a shell, because on Windows npm is a script. The folder's path is kept out of it.
    execSync(`npm pack ${spec} --prefer-offline --ignore-scripts --no-dry-run --loglevel=error`, {
      env: { ...process.env, npm_config_pack_destination: folder },
      stdio: 'pipe',
    });
  } catch (error) {
    throw new PitwallError(
      `The Lambdas need ${spec}, and npm could not download it. Check that npm reaches its registry.\n${messageOf(error)}`,
    );
  }
  const [tarball = ''] = readdirSync(folder);
  const found = `sha512-${hash('sha512', readFileSync(join(folder, tarball)), 'base64')}`;
  if (found !== integrity) {
    throw new PitwallError(
      `npm's copy of ${spec} is not the one that Pitwall was released with, so it was not used.\n` +
        `  expected ${integrity}\n  found    ${found}\nCheck \`npm config get registry\`, and clear npm's cache.`,
    );
  }
  execFileSync('tar', ['-xzf', tarball], { cwd: folder });
  return join(folder, 'package');
}
