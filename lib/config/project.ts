import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATASETS, listedIn } from '../datasets/index.ts';
import { compile } from '../define/compile.ts';
import type { Dataset } from '../define/dataset.ts';
import { withSettings } from '../define/settings.ts';
import { messageOf, UsageError } from '../errors.ts';
import { DEFAULT_LIMITS, type Limits } from '../state/run.ts';
import { withUnpack } from './carried-code.ts';
import type { OnMistakes, Scripts } from './own-datasets.ts';
import type { Config } from './schema.ts';
import { forStage } from './stages.ts';

export const CONFIG_FILE = 'pitwall.config.json';

/** The settings, and the datasets as those make them. The command line and the CDK app share it. */
export interface Project {
  readonly config: Config;
  readonly datasets: readonly Dataset[];
  /** The built-in datasets that the config's `builtIn` leaves out. A command on a folder may still name one. */
  readonly unlisted?: readonly Dataset[];
  /** The project as each of the config's `stages` makes it. Only the CDK app reads them all. */
  readonly stages?: Readonly<Record<string, Project>>;
  /** Absent in a Lambda, which has no files. */
  readonly scripts?: Scripts;
}

export function projectOf(config: Config): Project {
  const code = new Map(Object.entries(config.code ?? {}));
  const own = (config.definitions ?? []).map((each) => withUnpack(compile(each), code.get(each.name)));
  const configured = (dataset: Dataset): Dataset => {
    const { settings, sinks = [] } = config.datasets?.[dataset.name] ?? {};
    return { ...withSettings(dataset, settings), sinks: [...(dataset.sinks ?? []), ...sinks] };
  };
  const listed = listedIn(config);
  const taken = new Set([...listed, ...own].flatMap(namesOf));
  const unlisted = DATASETS.filter((dataset) => !namesOf(dataset).some((name) => taken.has(name)));
  return { config, datasets: [...listed, ...own].map(configured), unlisted: unlisted.map(configured) };
}

const namesOf = ({ name, models }: Dataset): string[] => [
  name,
  ...models.map(({ database }) => `${database.name}.`),
];

const refuse: OnMistakes = (mistakes) => {
  throw mistakes;
};

/** The config file's JSON, not yet checked. Undefined if there is none. */
export function configIn(folder: string): Config | undefined {
  const path = join(folder, CONFIG_FILE);
  if (!existsSync(path)) return undefined;
  try {
    return JSON.parse(new TextDecoder().decode(readFileSync(path)));
  } catch (error) {
    throw new UsageError(`${path} is not valid JSON: ${messageOf(error)}`);
  }
}

/** With a `stage`, its overrides hold. */
export async function readProject(folder = '.', onMistakes = refuse, stage?: string): Promise<Project> {
  const json = configIn(folder);
  if (json === undefined) return projectOf({});
  // Loaded only now, because zod would otherwise be a third of a short command's time.
  const { validate } = await import('./schema.ts');
  const path = join(folder, CONFIG_FILE);
  const { scripts, ...config } = await validate(forStage(json, stage), path, onMistakes);
  return { ...projectOf(config), scripts };
}

/** For a command that names a dataset, a table or a run. */
export const everyDataset = ({ datasets, unlisted = [] }: Project): Dataset[] => [...unlisted, ...datasets];

export const ownDatasets = ({ config, datasets }: Project): Dataset[] =>
  datasets.filter(({ name }) => config.definitions?.some((each) => each.name === name));

export function datasetNamed(project: Project, name: string): Dataset {
  const dataset = everyDataset(project).find((each) => each.name === name);
  if (dataset) return dataset;
  const names = project.datasets.map((each) => each.name).join(', ');
  throw new UsageError(
    `There is no dataset "${name}". ${names ? `Choose from: ${names}.` : 'Make one with `pitwall init NAME PATH`.'}`,
  );
}

export function limitsOf({ config }: Project, dataset: Dataset): Limits {
  const own = config.datasets?.[dataset.name];
  return {
    maxShrinkPercent: own?.maxShrinkPercent ?? DEFAULT_LIMITS.maxShrinkPercent,
    maxInvalidPercent: own?.maxInvalidPercent ?? DEFAULT_LIMITS.maxInvalidPercent,
  };
}
