import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readModule } from '../../config/modules.ts';
import { compile } from '../../define/compile.ts';
import { columnsOf } from '../../define/compile-source.ts';
import { type Completion, complete } from '../../define/complete.ts';
import { graphOf } from '../../define/graph.ts';
import { messageOf, UsageError } from '../../errors.ts';
import { inlinedInto, volatileAmong } from '../../update/algebra/analysis.ts';
import { sourceLines } from '../module-text.ts';
import { type Files, writeFiles } from '../scaffold.ts';
import { block, code, membersOf, moduleOf } from '../typescript.ts';
import type { Conversion, Table } from './convert.ts';

function tableLines([name, { description, columns, checks, layer, refreshEvery }]: [
  string,
  Table,
]): string[] {
  const declared = Array.from(columns, ([column, { checks: own, ...rest }]) => {
    const value = { ...rest, checks: own?.map(({ reads, ...check }) => check) };
    return `${column}: ${code(rest.type && membersOf(value).length === 1 ? rest.type : value)},`;
  });
  const lines = [
    ...(description && layer ? [`description: ${code(description.trim().replace(/\s+/g, ' '))},`] : []),
    ...membersOf({ refreshEvery }).map((member) => `${member},`),
    ...(declared.length > 0 ? block('columns', declared) : []),
    ...(checks.length > 0
      ? ['checks: [', ...checks.map(({ reads, ...check }) => `  ${code(check)},`), '],']
      : []),
  ];
  return lines.length > 0 ? block(name, lines) : [];
}

function filesOf(name: string, { sources, tables }: Conversion): Files {
  const ofSources = [...sources].flatMap(([source, definition]) =>
    sourceLines({
      name: source,
      definition: { ...definition, columns: Object.fromEntries(columnsOf(definition)) },
      doubts: [],
    }),
  );
  const module = moduleOf([
    `name: ${code(name)},`,
    "sqlFolder: 'models',",
    ...(ofSources.length > 0 ? block('sources', ofSources) : []),
    ...block('tables', [...tables].flatMap(tableLines)),
  ]);
  const models = Array.from(tables, ([table, { layer, sql = '', csv, description }]): [string, string] => {
    const heading = description && !layer ? `-- ${description.trim().replace(/\s+/g, ' ')}\n` : '';
    return csv === undefined
      ? [`models/${layer ?? 'steps'}/${table}.sql`, heading + sql]
      : [`models/seeds/${table}.csv`, csv];
  });
  return new Map([['dataset.ts', module], ...models]);
}

/** Takes out what reads a table that is not there, and keeps its SQL in `leftOut`. */
function prune({ sources, tables, notes }: Conversion, leftOut: Map<string, string>): void {
  const lacking = (reads: Iterable<string>): string | undefined =>
    [...reads].find((each) => !tables.has(each) && !sources.has(each.replace(/^staged_/, '')));
  for (let size = -1; size !== tables.size; ) {
    size = tables.size;
    for (const [name, { reads, sql = '' }] of tables) {
      if (!lacking(reads)) continue;
      notes.push([name, `Left out, since it reads ${lacking(reads)}.`]);
      leftOut.set(`left-out/${name}.sql`, sql);
      tables.delete(name);
    }
  }
  for (const table of tables.values()) {
    table.checks = table.checks.filter(({ reads }) => !lacking(reads));
    for (const column of table.columns.values())
      column.checks &&= column.checks.filter(({ reads }) => !reads || !lacking([reads]));
  }
}

async function tried(files: Files): Promise<Partial<Completion> & Pick<Completion, 'faults'>> {
  const folder = mkdtempSync(join(tmpdir(), 'pitwall-'));
  try {
    writeFiles(folder, files);
    const { definition, faults } = await complete(await readModule(join(folder, 'dataset.ts')));
    return { definition, faults: faults.map((fault) => fault.replaceAll(`${folder}/`, '')) };
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return { faults: [messageOf(error).replaceAll(`${folder}/`, '')] };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Drops or changes what a fault is about. False if it is about nothing that can go. */
function mend({ tables, notes }: Conversion, fault: string, leftOut: Map<string, string>): boolean {
  const cause = fault
    .replace(/^.*?\): /, '')
    .split('\n', 1)
    .join();
  const [, step, check, host = ''] = /^The check "(?:(\w+): )?(.*?)" of (\w+)/.exec(fault) ?? [];
  const owner = tables.get(step ?? host);
  if (owner && check) {
    notes.push([check, `This test of ${step ?? host} is left out. ${cause}`]);
    const count = (): number =>
      owner.checks.length + [...owner.columns.values()].flatMap(({ checks = [] }) => checks).length;
    const [before, column] = [count(), owner.columns.get(check.split(' ', 1).join())];
    owner.checks = owner.checks.filter(({ name }) => name !== check);
    if (column && check.includes(' ')) column.checks = undefined;
    return count() < before;
  }
  const name = /^The (?:table|step|seed) (?:\S*\/)?(\w+)/.exec(fault)?.[1] ?? '';
  const table = tables.get(name);
  if (!table) return false;
  if (table.layer && /^(Its column|It has two columns)/.test(cause)) {
    notes.push([name, `It is a step, and not published. ${cause}`]);
    table.layer = undefined;
  } else if (table.layer && / declares \w+, which its SELECT lacks/.test(cause)) {
    table.columns.delete(/ declares (\w+)/.exec(cause)?.[1] ?? '');
  } else {
    notes.push([name, `Left out. ${cause}`]);
    leftOut.set(`left-out/${name}.${table.csv ? 'csv' : 'sql'}`, table.csv ?? table.sql ?? '');
    tables.delete(name);
  }
  return true;
}

/** dbt computes every model at every run, where we leave one alone whose inputs have not changed. */
async function refreshDaily(
  { tables, notes }: Conversion,
  definition: Completion['definition'],
): Promise<void> {
  const graph = await graphOf(compile(definition));
  for (const model of graph.models) {
    const table = tables.get(model.name);
    if (!table || !(await volatileAmong(graph, [model, ...inlinedInto(graph, model, false)]))) continue;
    table.refreshEvery = '1d';
    notes.push([
      model.name,
      'It reads the clock or a random value, so it is recomputed daily. See its `refreshEvery`.',
    ]);
  }
}

/** The files of a dataset that loads. What would not is set aside, with a note. */
export async function loadableFiles(name: string, conversion: Conversion): Promise<Files> {
  const leftOut = new Map<string, string>();
  for (;;) {
    prune(conversion, leftOut);
    const { definition, faults } = await tried(filesOf(name, conversion));
    if (definition && faults.length === 0) {
      await refreshDaily(conversion, definition);
      return new Map([...filesOf(name, conversion), ...leftOut]);
    }
    const firsts = new Map(faults.toReversed().map((fault) => [fault.replace(/ \(.*/s, ''), fault]));
    if ([...firsts.values()].filter((fault) => mend(conversion, fault, leftOut)).length > 0) continue;
    const notes = conversion.notes.slice(0, 10).map((note) => `\n${note.join(': ')}`);
    throw new UsageError(
      `The project could not be converted, so nothing was written. ${faults[0]}${notes.join('')}`,
    );
  }
}
