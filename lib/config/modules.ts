import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { z } from 'zod';
import { withPlainChecks } from '../define/column-checks.ts';
import type { Draft } from '../define/complete.ts';
import { definitionSchema } from '../define/schema.ts';
import { readSqlFolder, withSqlFiles } from '../define/sql-folder.ts';
import { messageOf, UsageError } from '../errors.ts';
import { beside } from './paths.ts';

/** This file runs from lib/config/ in tests, and from dist/ everywhere else. */
const PUBLIC_API = fileURLToPath(
  new URL(import.meta.url.endsWith('.ts') ? '../index.ts' : 'index.js', import.meta.url),
);

export const unusable = (path: string, faults: string): UsageError =>
  new UsageError(`${path} defines a dataset that cannot be used:\n${faults}`);

/** The definition that a module exports, with its SQL files. */
export async function readModule(path: string): Promise<Draft> {
  const parsed = definitionSchema.safeParse(await defaultExport(path));
  if (!parsed.success) throw unusable(path, z.prettifyError(parsed.error));
  const { sqlFolder } = parsed.data;
  const files = sqlFolder === undefined ? [] : readSqlFolder(beside(path, sqlFolder));
  const text = readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
  return { definition: withPlainChecks(withSqlFiles(parsed.data, files)), module: { path, text }, files };
}

async function defaultExport(path: string): Promise<unknown> {
  if (!existsSync(path)) throw new UsageError(`There is no module ${path}. Check "modules" in the config.`);
  const code = Buffer.from(await bundled(path, 'esm')).toString('base64');
  const { default: exported } = await import(`data:text/javascript;base64,${code}`).catch(notLoaded(path));
  if (exported !== undefined) return exported;
  throw new UsageError(`${path} has no default export. End it with: export default defineDataset({ ... })`);
}

/** Node 20 runs no TypeScript, so a module is first bundled with all that it imports. */
export async function bundled(path: string, format: 'esm' | 'cjs'): Promise<string> {
  const url = JSON.stringify(pathToFileURL(path).href);
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    entryPoints: [resolve(path)],
    bundle: true,
    write: false,
    format,
    platform: 'node',
    target: 'node20',
    logLevel: 'silent',
    // Without comments, in which esbuild puts paths of this machine.
    minifyWhitespace: true,
    // So that a module can import `pitwall` in a folder where the package is not installed.
    alias: { pitwall: PUBLIC_API },
    define: { 'import.meta.url': url },
    banner: {
      js: format === 'esm' ? `const require = process.getBuiltinModule('module').createRequire(${url});` : '',
    },
  }).catch(notLoaded(path));
  return outputFiles[0]?.text ?? '';
}

const notLoaded =
  (path: string) =>
  (error: unknown): never => {
    throw new UsageError(`${path} could not be loaded: ${messageOf(error)}`);
  };
