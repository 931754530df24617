import type { Dataset } from '../../define/dataset.ts';
import type { Subject } from '../contents.ts';
import { answer } from './panels.ts';
import { questionsFor } from './questions.ts';
import { type Reader, tablesOf } from './reader.ts';

export async function readSubjects(reader: Reader, datasets: readonly Dataset[]): Promise<Subject[]> {
  const subjects: Subject[] = [];
  for (const dataset of datasets) {
    const filled = tablesOf(reader, dataset).filter(({ rows }) => rows > 0);
    if (filled.length === 0) continue;
    const panels = await Promise.all(
      questionsFor(dataset, filled).map((question) => answer(reader, question)),
    );
    if (panels.length > 0) subjects.push({ dataset: dataset.name, description: dataset.description, panels });
  }
  return subjects;
}
