import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import './build-report.mjs';

// The handlers are built too, because synthesis bundles them from an installed package.
const handlers = readdirSync('lambdas').map((file) => [
  `lambdas/${file.replace(/\.ts$/, '')}`,
  `lambdas/${file}`,
]);

const programs = {
  pitwall: 'bin/pitwall.ts',
  app: 'bin/app.ts',
  index: 'lib/index.ts',
  lake: 'lib/lake.ts',
  cdk: 'lib/stacks/index.ts',
};

rmSync('dist', { recursive: true, force: true });
// In one build, the code that the command shares with each handler would be cut into modules by the dozen, all loaded at its start.
for (const entryPoints of [programs, Object.fromEntries(handlers)]) {
  await build({
    entryPoints,
    outdir: 'dist',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    logLevel: 'warning',
  });
}

// For lib/engines/duckdb/api.ts.
await build({
  stdin: {
    contents: `module.exports = [require('@duckdb/node-api'), require('@duckdb/node-api/lib/vectors/dataAccessors.js')]`,
    resolveDir: '.',
  },
  outfile: 'dist/duckdb-api.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['@duckdb/node-bindings'],
  banner: { js: `/*! @duckdb/node-api\n${readFileSync('node_modules/@duckdb/node-api/LICENSE', 'utf8')}*/` },
  logLevel: 'warning',
});
