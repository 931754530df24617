import { ergast, openf1 } from '../../datasets/index.ts';
import type { Dataset } from '../../define/dataset.ts';
import type { Question } from '../../define/panel.ts';
import { rowCount } from '../../iceberg/metadata.ts';
import type { Panel, Subject } from '../contents.ts';
import { answer } from './panels.ts';
import { firstRowsOf, questionsFor } from './questions.ts';
import { type Reader, tablesOf } from './reader.ts';

/** These have the Season, Race and History views instead. */
const DRAWN_APART = [openf1.name, ergast.name];

export async function readSubjects(reader: Reader, datasets: readonly Dataset[]): Promise<Subject[]> {
  const subjects: Subject[] = [];
  for (const dataset of datasets.filter(({ name }) => !DRAWN_APART.includes(name))) {
    const filled = tablesOf(reader, dataset).filter(({ snapshot }) => rowCount(snapshot) > 0);
    if (filled.length === 0) continue;
    // Silver can be vast, and on a deployed lake reading a table downloads it.
    const gold = filled.filter(({ declaration }) => declaration.database.layer === 'gold');
    const ask = (questions: readonly Question[]): Promise<Panel[]> =>
      Promise.all(questions.map((question) => answer(reader, question)));
    const panels = await ask(questionsFor(dataset));
    subjects.push({
      dataset: dataset.name,
      description: dataset.description,
      // One without columns is one that failed, and stays to say why.
      panels: panels.filter(({ columns, rows }) => rows.length > 0 || columns.length === 0),
      tables: await ask((gold.length > 0 ? gold : filled).map(firstRowsOf)),
    });
  }
  return subjects;
}
