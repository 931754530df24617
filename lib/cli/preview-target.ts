import { basename } from 'node:path';
import { everyDataset, type Project } from '../config/project.ts';
import type { LoadedDefinition } from '../define/compile.ts';
import type { Dataset } from '../define/dataset.ts';
import { isModel, relationsOf, sourceTables } from '../define/graph.ts';
import { inputName, inputsNamedIn, withInputNames } from '../define/inputs.ts';
import { withMacros } from '../define/macros.ts';
import { qualifiedName } from '../define/model.ts';
import { bind } from '../define/parameter.ts';
import { stagedName } from '../define/source.ts';
import { embeddable } from '../define/statement.ts';
import { withoutText } from '../engines/sql-tokens.ts';
import { UsageError } from '../errors.ts';
import type { Shown } from '../pipeline/preview.ts';
import { identifier, wordsOf } from '../sql.ts';

// What a person means by the argument of `pitwall preview`.

export interface Target {
  readonly dataset: Dataset;
  readonly sql: string;
}

const namesIn = (dataset: Dataset): string[] => [
  ...relationsOf(dataset).map(({ name }) => name),
  ...sourceTables(dataset).keys(),
  ...(dataset.inputs ?? []).flatMap(({ outside, name }) => (outside ? name : [])),
];

/** The table, step or source of a dataset that goes by a name. */
function tableFor(dataset: Dataset, typed: string): string | undefined {
  const name = typed.replace(`${dataset.name}/`, '');
  const model = relationsOf(dataset).find((each) => isModel(each) && qualifiedName(each) === name);
  const source = dataset.sources.find((each) => each.name === name);
  return model?.name ?? namesIn(dataset).find((each) => each === name) ?? (source && stagedName(source));
}

export function targetOf(project: Project, typed: string, only?: Dataset): Target {
  const isName = /^[\w./\\-]+$/.test(typed);
  const name = /\.sql$/i.test(typed)
    ? basename(typed).slice(0, -'.sql'.length).toLowerCase()
    : typed.toLowerCase();
  const words = wordsOf(withoutText(typed));
  const fitOf = (dataset: Dataset): number =>
    isName
      ? Number(tableFor(dataset, name) !== undefined)
      : [...namesIn(dataset), ...new Set(dataset.models.map(({ database }) => database.name))].filter(
          (each) => words.has(each),
        ).length;
  // The project's own datasets come first, so that a built-in one never hides their names.
  const own = project.datasets.filter((each) => project.scripts?.has(each.name));
  const all = only
    ? [only]
    : ([own, project.datasets].find((some) => some.some(fitOf)) ?? everyDataset(project));
  const best = Math.max(...all.map(fitOf));
  const [dataset, rival] = all.filter((each) => fitOf(each) === best);
  if (!dataset || (isName && best === 0))
    throw new UsageError(
      `There is no table, step or source "${typed}". \`pitwall lineage\` shows the tables and sources.`,
    );
  if (rival && best > 0)
    throw new UsageError(`That could be of ${dataset.name} or of ${rival.name}. Say which with --dataset.`);
  if (isName) return { dataset, sql: `SELECT * FROM ${identifier(String(tableFor(dataset, name)))}` };
  return { dataset: best > 0 ? dataset : (own[0] ?? dataset), sql: embeddable(typed) };
}

/** The SQL as one more step of its dataset, which may use all that a model may. */
export function asStep(project: Project, { dataset, sql }: Target): Shown {
  const { config } = project;
  const definition: LoadedDefinition | undefined = config.definitions?.find(
    ({ name }) => name === dataset.name,
  );
  const plain = withMacros(
    bind(sql, dataset.settings ?? {}, config.datasets?.[dataset.name]?.settings ?? {}),
    definition?.macros ?? [],
  );
  const named = inputsNamedIn(
    { ...dataset, models: [], intermediates: [{ name: '', sql: plain }] },
    everyDataset(project),
  );
  const own = named.filter((input) => input.dataset === dataset.name);
  const inputs = [...(dataset.inputs ?? []), ...named.filter((input) => !own.includes(input))];
  const name = '_preview';
  const steps = [
    ...own.map((input) => ({ name: inputName(input), sql: `SELECT * FROM ${identifier(input.name)}` })),
    { name, sql: withInputNames(plain, named) },
  ];
  return {
    name,
    dataset: {
      ...dataset,
      inputs: [...new Map(inputs.map((input) => [inputName(input), input])).values()],
      intermediates: [...dataset.intermediates, ...steps],
    },
  };
}
