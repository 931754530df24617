import { z } from 'zod';
import { faultsOfAnalyses } from '../define/bind-analyses.ts';
import type { Script } from '../define/binder.ts';
import { compile } from '../define/compile.ts';
import { complete, type Draft } from '../define/complete.ts';
import type { Dataset } from '../define/dataset.ts';
import type { DatasetDefinition } from '../define/definition.ts';
import { clashes } from '../define/faults.ts';
import { inputsNamedIn } from '../define/inputs.ts';
import { qualifiedName } from '../define/model.ts';
import { outsideInputsOf } from '../define/outside-inputs.ts';
import { messageOf, UsageError } from '../errors.ts';
import { OPS_ANALYSES } from '../observe/analyses.ts';
import { sinkSettings } from '../sinks/settings.ts';
import { OPS_TABLES } from '../state/ops-tables.ts';
import { bundled, unusable } from './modules.ts';
import type { Config } from './schema.ts';

const refusal = ({ module }: Draft, faults: readonly string[]): UsageError =>
  unusable(module.path, faults.map((fault) => `✖ ${fault}`).join('\n'));

export const goldTablesOf = ({ models }: Dataset): string[] =>
  models.filter(({ database }) => database.layer === 'gold').map(({ name }) => name);

/** The datasets that the drafts will be, but for their inferred columns. Each is checked against those before it. */
export function outlinesOf(drafts: readonly Draft[], builtIn: readonly Dataset[]): Dataset[] {
  const datasets = [...builtIn];
  for (const draft of drafts) {
    const dataset = outlineOf(draft);
    const databases = [...OPS_TABLES, ...datasets.flatMap(({ models }) => models)].map(
      ({ database }) => database.name,
    );
    const faults = [...clashes(dataset, datasets, databases, OPS_ANALYSES)];
    if (faults.length > 0) throw refusal(draft, faults);
    const sinks = z.object({ sinks: sinkSettings(goldTablesOf(dataset)).optional() }).safeParse(dataset);
    if (!sinks.success) throw unusable(draft.module.path, z.prettifyError(sinks.error));
    datasets.push(dataset);
  }
  return datasets.slice(builtIn.length);
}

function outlineOf({ definition, module }: Draft): Dataset {
  try {
    return compile(definition);
  } catch (error) {
    throw error instanceof UsageError ? unusable(module.path, `✖ ${error.message}`) : error;
  }
}

/** Each with its outline, after the datasets whose tables it reads. */
function inReadingOrder(drafts: readonly Draft[]): [Draft, Dataset][] {
  const outlines = new Map(drafts.map((draft) => [outlineOf(draft), draft]));
  const ordered = new Map<Draft, Dataset>();
  function visit(outline: Dataset, readers: readonly Dataset[]): void {
    const draft = outlines.get(outline) as Draft;
    if (ordered.has(draft)) return;
    if (readers.includes(outline)) {
      const names = [...readers.slice(readers.indexOf(outline)), outline].map(({ name }) => name);
      throw refusal(draft, [
        `These datasets read one another's tables: ${names.join(' reads ')}. Break the cycle.`,
      ]);
    }
    for (const other of outlines.keys())
      if (other !== outline && inputsNamedIn(outline, [other]).length > 0)
        visit(other, [...readers, outline]);
    ordered.set(draft, outline);
  }
  for (const outline of outlines.keys()) visit(outline, []);
  return [...ordered];
}

/** Told of the mistakes in a dataset's SQL. If it does not throw them, the dataset keeps only the columns that it declares. */
export type OnMistakes = (mistakes: UsageError, dataset: string) => void;

/** By dataset, its SQL files and then its module. A dataset with mistakes in its tables has none. */
export type Scripts = ReadonlyMap<string, readonly Script[]>;

/** What a config carries of people's modules: their complete definitions, and the code of those that need it. */
export async function completeAll(
  drafts: readonly Draft[],
  config: Config,
  builtIn: readonly Dataset[],
  onMistakes: OnMistakes,
): Promise<Pick<Config, 'definitions' | 'code'> & { scripts: Scripts }> {
  const definitions: DatasetDefinition[] = [];
  const code: Record<string, string> = {};
  const scripts = new Map<string, Script[]>();
  let isSound = true;
  function report(draft: Draft, faults: readonly string[]): void {
    if (faults.length === 0) return;
    isSound = false;
    onMistakes(refusal(draft, faults), draft.definition.name);
  }

  const datasets: Dataset[] = [];
  const ordered = inReadingOrder(drafts);
  for (const [draft, outline] of ordered) {
    const { name, unpack } = draft.definition;
    const unreachable: string[] = [];
    const outside = await outsideInputsOf(draft).catch((error) => {
      unreachable.push(messageOf(error));
      return [];
    });
    const tableInputs = [...inputsNamedIn(outline, [...builtIn, ...datasets]), ...outside];
    const unsound = tableInputs.find(
      ({ dataset = '' }) => datasets.some((each) => each.name === dataset) && !scripts.has(dataset),
    );
    const reading = {
      ...draft,
      definition: { ...draft.definition, ...(tableInputs.length > 0 && { tableInputs }) },
    };
    if (unsound)
      unreachable.push(`It reads ${qualifiedName(unsound)}, whose dataset has mistakes. Mend those first.`);
    const { definition, faults } =
      unreachable.length > 0
        ? { ...reading, faults: unreachable }
        : await complete(reading, config.datasets?.[name]);
    report(draft, faults);
    definitions.push(definition);
    datasets.push(compile(definition));
    if (faults.length === 0) scripts.set(name, [...draft.files, draft.module]);
    if (unpack) code[name] = await bundled(draft.module.path, 'cjs');
  }
  // An analysis may read any dataset, and would be blamed for the columns that one with mistakes lacks.
  if (!isSound) return { definitions, code, scripts };
  const lake = [...[...datasets, ...builtIn].flatMap(({ models }) => models), ...OPS_TABLES];
  for (const [index, [draft]] of ordered.entries()) {
    report(draft, await faultsOfAnalyses(datasets[index] as Dataset, draft.module, lake));
  }
  return { definitions, code, scripts };
}
