import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { z } from 'zod';
import { compile } from '../define/compile.ts';
import type { Dataset } from '../define/dataset.ts';
import type { DatasetDefinition } from '../define/definition.ts';
import { faultsOf } from '../define/faults.ts';
import { graphOf } from '../define/graph.ts';
import { definitionSchema } from '../define/schema.ts';
import { withSettings } from '../define/settings.ts';
import { messageOf, UsageError } from '../errors.ts';
import { OPS_ANALYSES } from '../observe/analyses.ts';

/** The datasets that people's modules define, checked against the given ones and against one another. */
export async function loadDefinitions(
  paths: readonly string[],
  builtIn: readonly Dataset[],
): Promise<DatasetDefinition[]> {
  const definitions: DatasetDefinition[] = [];
  for (const path of paths) {
    const refusal = (faults: string): UsageError =>
      new UsageError(`${path} defines a dataset that cannot be used:\n${faults}`);
    const parsed = definitionSchema.safeParse(await defaultExport(path));
    if (!parsed.success) throw refusal(z.prettifyError(parsed.error));
    const faults = faultsOf(
      await graphOf(withSettings(compile(parsed.data))),
      [...builtIn, ...definitions.map(compile)],
      OPS_ANALYSES,
    );
    if (faults.length > 0) throw refusal(faults.map((fault) => `✖ ${fault}`).join('\n'));
    definitions.push(parsed.data);
  }
  return definitions;
}

/** This file runs from lib/config/ in tests, and from dist/ everywhere else. */
const PUBLIC_API = fileURLToPath(
  new URL(import.meta.url.endsWith('.ts') ? '../index.ts' : 'index.js', import.meta.url),
);

/** Node 20 runs no TypeScript, so a module is first bundled with all that it imports. */
async function defaultExport(path: string): Promise<unknown> {
  if (!existsSync(path)) throw new UsageError(`There is no module ${path}. Check "modules" in the config.`);
  const url = JSON.stringify(pathToFileURL(path).href);
  const { build } = await import('esbuild');
  let exported: unknown;
  try {
    const { outputFiles } = await build({
      entryPoints: [resolve(path)],
      bundle: true,
      write: false,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      logLevel: 'silent',
      // So that a module can import `pitwall` in a folder where the package is not installed.
      alias: { pitwall: PUBLIC_API },
      define: { 'import.meta.url': url },
      banner: { js: `const require = process.getBuiltinModule('module').createRequire(${url});` },
    });
    const code = Buffer.from(outputFiles[0]?.contents ?? []).toString('base64');
    exported = (await import(`data:text/javascript;base64,${code}`)).default;
  } catch (error) {
    throw new UsageError(`${path} could not be loaded: ${messageOf(error)}`);
  }
  if (exported !== undefined) return exported;
  throw new UsageError(`${path} has no default export. End it with: export default defineDataset({ ... })`);
}
