import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATASETS } from '../datasets/index.ts';
import { compile } from '../define/compile.ts';
import type { Dataset } from '../define/dataset.ts';
import { withSettings } from '../define/settings.ts';
import { messageOf, UsageError } from '../errors.ts';
import { DEFAULT_LIMITS, type Limits } from '../state/run.ts';
import { withUnpack } from './carried-code.ts';
import type { OnMistakes, Scripts } from './own-datasets.ts';
import type { Config } from './schema.ts';

export const CONFIG_FILE = 'pitwall.config.json';

/** The settings, and the datasets as those make them. The command line and the CDK app share it. */
export interface Project {
  readonly config: Config;
  readonly datasets: readonly Dataset[];
  /** Absent in a Lambda, which has no files. */
  readonly scripts?: Scripts;
}

export function projectOf(config: Config): Project {
  const code = new Map(Object.entries(config.code ?? {}));
  const own = (config.definitions ?? []).map((each) => withUnpack(compile(each), code.get(each.name)));
  const datasets = [...DATASETS, ...own].map((dataset) => {
    const { settings, sinks = [] } = config.datasets?.[dataset.name] ?? {};
    return { ...withSettings(dataset, settings), sinks: [...(dataset.sinks ?? []), ...sinks] };
  });
  return { config, datasets };
}

const refuse: OnMistakes = (mistakes) => {
  throw mistakes;
};

export async function readProject(folder = '.', onMistakes = refuse): Promise<Project> {
  const path = join(folder, CONFIG_FILE);
  if (!existsSync(path)) return projectOf({});
  let json: unknown;
  try {
    json = JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''));
  } catch (error) {
    throw new UsageError(`${path} is not valid JSON: ${messageOf(error)}`);
  }
  // Loaded only now, because zod would otherwise be a third of a short command's time.
  const { validate } = await import('./schema.ts');
  const { scripts, ...config } = await validate(json, path, DATASETS, onMistakes);
  return { ...projectOf(config), scripts };
}

export function datasetNamed({ datasets }: Project, name: string): Dataset {
  const dataset = datasets.find((each) => each.name === name);
  if (dataset) return dataset;
  throw new UsageError(
    `There is no dataset "${name}". Choose from: ${datasets.map((each) => each.name).join(', ')}.`,
  );
}

export function limitsOf({ config }: Project, dataset: Dataset): Limits {
  const own = config.datasets?.[dataset.name];
  return {
    maxShrinkPercent: own?.maxShrinkPercent ?? DEFAULT_LIMITS.maxShrinkPercent,
    maxInvalidPercent: own?.maxInvalidPercent ?? DEFAULT_LIMITS.maxInvalidPercent,
  };
}
