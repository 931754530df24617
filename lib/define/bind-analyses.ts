import { wordsOf } from '../sql.ts';
import { type Script, type Statement, shapeOfColumns, withBinder } from './binder.ts';
import type { Dataset } from './dataset.ts';
import { type TableDeclaration, tableDefinition } from './model.ts';
import { skeletonOf } from './statement.ts';

/** Binds a dataset's analyses and panels, which may read any table of the lake. */
export async function faultsOfAnalyses(
  dataset: Dataset,
  module: Script,
  lake: readonly TableDeclaration[],
): Promise<string[]> {
  const statements: Statement[] = [
    // On a deployed lake, Athena runs an analysis.
    ...dataset.analyses.map(({ name, sql, parameters }) => ({
      subject: `The analysis ${name}`,
      sql,
      parameters,
      mayBeAthenas: true,
    })),
    ...(dataset.panels ?? []).map(({ title, sql }) => ({ subject: `The panel "${title}"`, sql })),
  ];
  // An older snapshot may have other columns.
  const current = statements.filter(({ sql }) => !/\b(version|timestamp)\s+as\s+of\b/i.test(skeletonOf(sql)));
  if (current.length === 0) return [];
  const words = wordsOf(current.map(({ sql }) => sql).join(' '));
  const { faults } = await withBinder([module], async (binder) => {
    for (const table of lake.filter(({ name, database }) => words.has(name) || words.has(database.name))) {
      const { name, columns } = tableDefinition(table);
      await binder.declare(name, shapeOfColumns(columns));
    }
    for (const statement of current) await binder.shapeOf(statement);
  });
  return faults;
}
