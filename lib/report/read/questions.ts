import { bindParameters } from '../../define/analysis.ts';
import type { Dataset } from '../../define/dataset.ts';
import type { Question } from '../../define/panel.ts';
import { identifier, identifiers } from '../../sql.ts';
import type { PublishedTable } from '../../state/published.ts';
import { grouped } from '../../wording.ts';

/** A larger table is not sorted for the sake of its first rows. */
const MAX_ROWS_SORTED = 100_000;

/** The panels chosen for a dataset, else its analyses, else the first rows of its gold tables. */
export function questionsFor(dataset: Dataset, tables: readonly PublishedTable[]): readonly Question[] {
  const questions = dataset.panels ?? analysesOf(dataset);
  const isShown = ({ declaration, rows }: PublishedTable): boolean =>
    declaration.database.layer === 'gold' && rows <= MAX_ROWS_SORTED;
  return questions.length > 0 ? questions : tables.filter(isShown).map(firstRowsOf);
}

function analysesOf({ analyses }: Dataset): Question[] {
  return analyses.map((analysis) => ({
    title: analysis.description || analysis.name,
    note: `pitwall show ${analysis.name}`,
    sql: bindParameters(analysis, new Map()),
    ...(analysis.chart && { chart: analysis.chart }),
  }));
}

function firstRowsOf(published: PublishedTable): Question {
  const { database, name, grain, columns, key } = published.declaration;
  const order = key.length > 0 ? identifiers(key) : 'ALL';
  return {
    title: published.table.name,
    note: `${grain} Rows: ${grouped(published.rows)}.`,
    sql: `SELECT ${identifiers(Object.keys(columns))} FROM ${identifier(database.name)}.${identifier(name)} ORDER BY ${order}`,
  };
}
