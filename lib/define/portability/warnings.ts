import type { SqlValue } from '../../sql.ts';
import type { Analysis } from '../analysis.ts';
import { bindSources } from '../bind-sources.ts';
import { bindTables } from '../bind-tables.ts';
import { type Binder, type Script, type Shape, shapeOfColumns, withBinder } from '../binder.ts';
import { compile } from '../compile.ts';
import type { DatasetDefinition } from '../definition.ts';
import { checksOf, type Graph, graphOf, isModel, relationsOf, sqlOf } from '../graph.ts';
import { type TableDeclaration, tableDefinition } from '../model.ts';
import { bind, type Parameter } from '../parameter.ts';
import { withSettings } from '../settings.ts';
import { differencesIn, type Select } from './review.ts';

/** A comment by which an author accepts all differences in a statement. */
const ACCEPTED = /(--|\/\*)\s*engines may differ\b/i;

interface Statement extends Select {
  readonly subject: string;
  /** As its author wrote it, with the same lines as `sql`. */
  readonly written: string;
}

/** A value of each type, to stand for one that is typed later. */
const EXAMPLES: Readonly<Record<Parameter['type'], SqlValue>> = { integer: 1, number: 1.5, text: 'a' };

/** What may give another value in the analyses when Athena runs them. The last of the scripts is their module. */
export function warningsOfAnalyses(
  analyses: readonly Analysis[],
  lake: readonly TableDeclaration[],
  scripts: readonly Script[],
): Promise<string[]> {
  const statements = analyses.map(({ name, sql, parameters }) => {
    const values = Object.entries(parameters).map(([parameter, { type, default: usual }]) => [
      parameter,
      type === 'number' ? EXAMPLES.number : (usual ?? EXAMPLES[type]),
    ]);
    return {
      subject: `The analysis ${name}`,
      written: sql,
      sql: bind(sql, parameters, Object.fromEntries(values)),
    };
  });
  const shapes = lake
    .map(tableDefinition)
    .map(({ name, columns }) => [name, shapeOfColumns(columns)] as const);
  return warningsOf(statements, new Map(shapes), scripts);
}

/** The same for the tables, steps and checks of a complete definition. */
export async function warningsOfModels(
  definition: DatasetDefinition,
  settings: Readonly<Record<string, string | number>> | undefined,
  scripts: readonly Script[],
): Promise<string[]> {
  const graph = await graphOf(withSettings(compile(definition), settings));
  const shapes = await shapesOf(definition, graph, settings);
  const statements = relationsOf(graph).flatMap((relation): Statement[] => {
    const { name } = relation;
    const table = definition.tables?.[name];
    const own = {
      subject: `The ${isModel(relation) ? 'table' : 'step'} ${name}`,
      written: table?.sql ?? '',
      sql: sqlOf(graph, relation),
      storedAs: shapes.get(name) ?? [],
    };
    const checks = checksOf(relation).map((check, index) => {
      const written = table?.checks?.[index] ?? check;
      return {
        subject: `The check "${check.name}" of ${name}`,
        written: 'sql' in written ? written.sql : written.failsWhen,
        sql: sqlOf(graph, check),
        storedAs: [],
      };
    });
    return [own, ...checks];
  });
  return warningsOf(statements, shapes, scripts);
}

/** The columns of all that models can read, as binding declares them. */
async function shapesOf(
  definition: DatasetDefinition,
  graph: Graph,
  settings: Readonly<Record<string, string | number>> | undefined,
): Promise<Map<string, Shape>> {
  const shapes = new Map<string, Shape>();
  await withBinder([], async (plain) => {
    const binder: Binder = {
      ...plain,
      declare(name, shape) {
        shapes.set(name, shape);
        return plain.declare(name, shape);
      },
    };
    if (await bindSources(binder, definition, graph))
      await bindTables({
        binder,
        graph,
        tables: definition.tables ?? {},
        inFiles: [],
        settings,
        runsOnAthena: true,
      });
  });
  return shapes;
}

async function warningsOf(
  all: readonly Statement[],
  shapes: ReadonlyMap<string, Shape>,
  scripts: readonly Script[],
): Promise<string[]> {
  const statements = all.filter(({ written }) => !ACCEPTED.test(written));
  const differences = await differencesIn(statements, shapes);
  return statements.flatMap(({ subject, written }, index) => {
    const lines = written.split('\n');
    return (differences[index] ?? []).map(({ line, problem }) => {
      const at = Math.min(line, lines.length - 1);
      return `${subject} (${placeOf(scripts, written, at)}): ${problem}\n    ${lines[at]?.trim()}`;
    });
  });
}

/** SQL that a module puts together is in no script as a whole, but its line may be. */
function placeOf(scripts: readonly Script[], sql: string, line: number): string {
  const own = sql.split('\n')[line]?.trim() ?? '';
  for (const [text, offset] of [
    [sql, line],
    [sql.replaceAll('\\', '\\\\'), line],
    [own, 0],
  ] as const) {
    const script = scripts.find((each) => each.text.includes(text));
    if (script)
      return `${script.path}:${script.text.slice(0, script.text.indexOf(text)).split('\n').length + offset}`;
  }
  return [scripts.at(-1)?.path ?? [], `line ${line + 1} of its SQL`].flat().join(', ');
}
