import { ergast, openf1 } from '../../datasets/index.ts';
import type { Dataset } from '../../define/dataset.ts';
import type { Subject } from '../contents.ts';
import { answer } from './panels.ts';
import { questionsFor } from './questions.ts';
import { type Reader, tablesOf } from './reader.ts';

/** These have the Season, Race and History views instead. */
const DRAWN_APART = [openf1.name, ergast.name];

export async function readSubjects(reader: Reader, datasets: readonly Dataset[]): Promise<Subject[]> {
  const subjects: Subject[] = [];
  for (const dataset of datasets.filter(({ name }) => !DRAWN_APART.includes(name))) {
    const filled = tablesOf(reader, dataset).filter(({ rows }) => rows > 0);
    if (filled.length === 0) continue;
    const answers = await Promise.all(
      questionsFor(dataset, filled).map((question) => answer(reader, question)),
    );
    // One without columns is one that failed, and stays to say why.
    const panels = answers.filter(({ columns, rows }) => rows.length > 0 || columns.length === 0);
    if (panels.length > 0) subjects.push({ dataset: dataset.name, description: dataset.description, panels });
  }
  return subjects;
}
