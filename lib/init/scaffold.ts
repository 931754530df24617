import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CONFIG_FILE, configIn, type Project } from '../config/project.ts';
import type { Config } from '../config/schema.ts';
import { isName, NAME_RULE } from '../define/names.ts';
import { UsageError } from '../errors.ts';

const NEW_CONFIG: Config = { modules: [], builtIn: [], aws: { metricsNamespace: 'Pitwall' } };

const modulePath = (name: string): string => `${name}/dataset.ts`;

/** Refuses a dataset that could not be added to the project in the current folder without overwriting something. */
export function refuseUnlessNew(name: string, { datasets }: Project): void {
  if (!isName(name)) throw new UsageError(`"${name}" cannot name a dataset. ${NAME_RULE}.`);
  if (datasets.some((dataset) => dataset.name === name)) {
    throw new UsageError(`There is already a dataset ${name}. Choose another name.`);
  }
  const taken = [modulePath(name), `${name}/models`].find((path) => existsSync(path));
  if (taken)
    throw new UsageError(
      `${taken} is already there, and init overwrites nothing. Move it, or choose another name.`,
    );
}

/** Files by their paths within a dataset's folder. */
export type Files = ReadonlyMap<string, string | Buffer>;

export function writeFiles(folder: string, files: Files): void {
  mkdirSync(join(folder, 'models', 'gold'), { recursive: true });
  for (const [path, content] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content, { flag: 'wx' });
  }
}

/** Writes the dataset's folder, and lists its module in the config. */
export function scaffold(name: string, files: Files): void {
  writeFiles(name, files);
  const config = configIn('.') ?? NEW_CONFIG;
  const modules = [...(config.modules ?? []), `./${modulePath(name)}`];
  writeFileSync(CONFIG_FILE, `${JSON.stringify({ ...config, modules }, null, 2)}\n`);
}
