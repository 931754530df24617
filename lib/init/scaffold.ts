import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { CONFIG_FILE, type Project } from '../config/project.ts';
import { isName, NAME_RULE } from '../define/names.ts';
import { UsageError } from '../errors.ts';
import type { InferredSource } from './infer-source.ts';
import { modelText, moduleText } from './module-text.ts';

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

/** Writes the module and its models, and lists the module in the config. */
export function scaffold(name: string, sources: readonly InferredSource[]): void {
  const files = [
    [modulePath(name), moduleText(name, sources)] as const,
    ...sources.map((source) => [`${name}/models/silver/${source.name}.sql`, modelText(source)] as const),
  ];
  mkdirSync(join(name, 'models', 'gold'), { recursive: true });
  for (const [path, text] of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx' });
  }
  const config = existsSync(CONFIG_FILE)
    ? JSON.parse(readFileSync(CONFIG_FILE, 'utf8').replace(/^\ufeff/, ''))
    : {};
  const modules = [...(config.modules ?? []), `./${modulePath(name)}`];
  writeFileSync(CONFIG_FILE, `${JSON.stringify({ ...config, modules }, null, 2)}\n`);
}
