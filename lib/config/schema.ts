import { z } from 'zod';
import { allOf } from '../collections.ts';
import { DATASETS, FETCHABLE, listedIn } from '../datasets/index.ts';
import type { Dataset } from '../define/dataset.ts';
import type { DatasetDefinition } from '../define/definition.ts';
import { INTERVAL_HELP, intervalMillis } from '../define/interval.ts';
import type { Parameter } from '../define/parameter.ts';
import { addressOf, type Sink } from '../define/sink.ts';
import { ENGINES } from '../engines/engine.ts';
import { UsageError } from '../errors.ts';
import { apiSettings } from '../fetch/settings.ts';
import { sinkSettings } from '../sinks/settings.ts';
import { STAGE_PATTERN, STAGE_RULE } from './aws-names.ts';
import { awsSettings } from './aws-settings.ts';
import { readModule } from './modules.ts';
import { completeAll, goldTablesOf, type OnMistakes, outlinesOf, type Scripts } from './own-datasets.ts';
import { beside } from './paths.ts';
import { forStage } from './stages.ts';

const percent = z.number().min(0).max(100);

const everyDataset = z.strictObject({
  maxShrinkPercent: percent.optional(),
  maxInvalidPercent: percent.optional(),
  engine: z.enum(ENGINES).optional(),
  every: z.string().refine(intervalMillis, INTERVAL_HELP).optional(),
});

const general = z.strictObject({
  lake: z.string().min(1).optional(),
  modules: z.array(z.string().min(1)).optional(),
  builtIn: z.array(z.enum(DATASETS.map(({ name }) => name))).optional(),
  logRetentionDays: z.int().min(7).optional(),
  fetch: z.partialRecord(z.enum(FETCHABLE), apiSettings).optional(),
  aws: awsSettings.optional(),
});

const stages = z
  .record(z.string().regex(STAGE_PATTERN), z.looseObject({}), {
    error: (issue) => (issue.code === 'invalid_key' ? STAGE_RULE : undefined),
  })
  .optional();

interface DatasetConfig extends z.infer<typeof everyDataset> {
  readonly settings?: Readonly<Record<string, string | number>>;
  readonly sinks?: readonly Sink[];
}

/** What pitwall.config.json holds, and what its modules define. All of it is JSON. */
export interface Config extends z.infer<typeof general> {
  readonly datasets?: Readonly<Record<string, DatasetConfig | undefined>>;
  /** Complete: each table has its SQL and all its columns. */
  readonly definitions?: readonly DatasetDefinition[];
  /** By dataset, the bundled module of each definition that has an `unpack`. */
  readonly code?: Readonly<Record<string, string>>;
}

function settingSchema({ type, choices }: Parameter): z.ZodType {
  return choices ? z.enum(choices) : { text: z.string(), integer: z.int(), number: z.number() }[type];
}

/** An object that may have any of the given keys, and no other. */
function someOf(
  shape: readonly (readonly [key: string, schema: z.ZodType])[],
  offered = shape.map(([key]) => key),
): z.ZodType {
  const known = offered.join(', ') || 'none';
  const error = (issue: z.core.$ZodRawIssue): string | undefined =>
    issue.code === 'unrecognized_keys' ? `There is no "${issue.keys[0]}". Choose from: ${known}` : undefined;
  return z.strictObject(Object.fromEntries(shape), { error }).partial().optional();
}

function datasetSchema(dataset: Dataset): z.ZodType {
  const { settings = {}, sinks = [] } = dataset;
  const areApart = (added: Sink[]): boolean =>
    new Set([...sinks, ...added].map(addressOf)).size === sinks.length + added.length;
  return everyDataset.extend({
    settings: someOf(Object.entries(settings).map(([name, setting]) => [name, settingSchema(setting)])),
    sinks: sinkSettings(goldTablesOf(dataset))
      .refine(areApart, 'Two sinks have the same file or topic. Give each its own')
      .optional(),
  });
}

/** Checks the JSON of the config file at `path`, and loads its modules. */
export async function validate(
  json: unknown,
  path: string,
  onMistakes: OnMistakes,
): Promise<Config & { scripts: Scripts }> {
  function parse<T>(schema: z.ZodType<T>, stage?: string): T {
    const parsed = schema.safeParse(forStage(json, stage));
    if (parsed.success) return parsed.data;
    const where = stage ? ` in the stage ${stage}` : '';
    throw new UsageError(
      `${path} has a setting that cannot be used${where}:\n${z.prettifyError(parsed.error)}`,
    );
  }
  const { modules = [], ...chosen } = parse(general.pick({ modules: true, builtIn: true }).loose());
  const builtIn = listedIn(chosen);
  const drafts = await allOf(modules.map((module) => readModule(beside(path, module))));
  const all = [...DATASETS, ...outlinesOf(drafts, builtIn)];
  const listed = all.filter((dataset) => builtIn.includes(dataset) || !DATASETS.includes(dataset));
  const datasets = someOf(
    all.map((dataset) => [dataset.name, datasetSchema(dataset)]),
    listed.map(({ name }) => name),
  );
  const { stages: overrides = {}, ...parsed } = parse(general.extend({ datasets, stages }));
  // A slip in one stage shows before that is deployed. One with modules of its own is checked when it is used.
  for (const [stage, own] of Object.entries(overrides))
    if (own.modules === undefined) parse(general.extend({ datasets }), stage);
  const config = parsed as Config;
  return { ...config, ...(await completeAll(drafts, config, builtIn, onMistakes)) };
}
