import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Plugin } from 'esbuild';
import { z } from 'zod';
import { ownDataset } from '../define/compile.ts';
import type { Dataset } from '../define/dataset.ts';
import { faultsOf } from '../define/faults.ts';
import { graphOf } from '../define/graph.ts';
import { definitionSchema } from '../define/schema.ts';
import { withSettings } from '../define/settings.ts';
import { messageOf, UsageError } from '../errors.ts';
import type { DatasetDefinition } from '../index.ts';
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
      await graphOf(withSettings(ownDataset(parsed.data))),
      [...builtIn, ...definitions.map(ownDataset)],
      OPS_ANALYSES,
    );
    if (faults.length > 0) throw refusal(faults.map((fault) => `✖ ${fault}`).join('\n'));
    definitions.push(parsed.data);
  }
  return definitions;
}

/** Lets a module import `pitwall` in a folder where the package is not installed. */
const thisPackage: Plugin = {
  name: 'pitwall',
  setup(build) {
    build.onResolve({ filter: /^pitwall$/ }, ({ path }) => ({ path, namespace: 'pitwall' }));
    build.onLoad({ filter: /^/, namespace: 'pitwall' }, () => ({
      contents: 'export const defineDataset = (definition) => definition',
    }));
  },
};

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
      plugins: [thisPackage],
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
