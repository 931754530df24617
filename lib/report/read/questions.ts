import { bindParameters } from '../../define/analysis.ts';
import type { Dataset } from '../../define/dataset.ts';
import type { Question } from '../../define/panel.ts';
import { rowCount } from '../../iceberg/metadata.ts';
import { identifier, identifiers } from '../../sql.ts';
import type { PublishedTable } from '../../state/published.ts';

/** A dataset with no questions chosen for it is asked its own analyses. */
export const questionsFor = (dataset: Dataset): readonly Question[] => dataset.panels ?? analysesOf(dataset);

function analysesOf({ analyses }: Dataset): Question[] {
  return analyses.map((analysis) => ({
    title: analysis.description,
    note: `pitwall show ${analysis.name}`,
    sql: bindParameters(analysis, new Map()),
  }));
}

export function firstRowsOf(published: PublishedTable): Question {
  const { database, name, grain, columns, key } = published.declaration;
  const order = key.length > 0 ? identifiers(key) : 'ALL';
  return {
    title: published.table.name,
    note: `${grain} Rows: ${rowCount(published.snapshot).toLocaleString('en-US')}.`,
    sql: `SELECT ${identifiers(Object.keys(columns))} FROM ${identifier(database.name)}.${identifier(name)} ORDER BY ${order}`,
  };
}
