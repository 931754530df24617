import { readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, buildSync } from 'esbuild';
import { BUNDLED_CONFIG } from '../aws/environment.ts';
import type { Config } from '../config/schema.ts';
import { API, API_MODULES, BUNDLED_API } from '../engines/duckdb/api.ts';
import { type Architecture, addBinding } from './duckdb-binding.ts';

/** This file runs from lib/stacks/ in tests, and from dist/ everywhere else. */
const HANDLERS = fileURLToPath(
  new URL(import.meta.url.endsWith('.ts') ? '../../lambdas' : 'lambdas', import.meta.url),
);

const ESBUILD: BuildOptions = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  // The bundle's hash then depends on no path of this machine, which esbuild would put in comments.
  minifyWhitespace: true,
  logLevel: 'error',
};

/** Fills a folder with the code of all the Lambdas: a module for each handler, the config, and DuckDB. */
export function bundle(folder: string, config: Config, architecture: Architecture): void {
  addDuckDb(folder, architecture);
  buildSync({
    ...ESBUILD,
    entryPoints: readdirSync(HANDLERS).map((name) => join(HANDLERS, name)),
    outdir: folder,
    outExtension: { '.js': '.mjs' },
    format: 'esm',
    splitting: true,
    mainFields: ['module', 'main'],
    // Only reading a config needs esbuild, and the bundled one has been read.
    external: ['esbuild'],
    // CommonJS packages expect it.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  });
  writeFileSync(join(folder, BUNDLED_CONFIG), JSON.stringify(config));
}

function addDuckDb(folder: string, architecture: Architecture): void {
  const api = createRequire(import.meta.url).resolve(API);
  buildSync({
    ...ESBUILD,
    stdin: {
      contents: `module.exports = [${API_MODULES.map((name) => `require('${name}')`)}]`,
      resolveDir: dirname(api),
    },
    outfile: join(folder, BUNDLED_API),
    external: ['@duckdb/node-bindings'],
  });
  // In the place of the package that would choose a binding by platform.
  addBinding(join(folder, 'node_modules', '@duckdb', 'node-bindings'), api, architecture);
}
