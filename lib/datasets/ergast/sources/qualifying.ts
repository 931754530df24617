import { text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { entry } from './race-fact.ts';

const base = entry('qualify_id');

export const qualifying: Source = {
  ...base,
  name: 'qualifying',
  aliases: ['qualifying_results', 'qualifying_result'],
  requiredAny: ['qualify_id', 'q1'],
  fields: [...base.fields, 'q1', 'q2', 'q3'],
  columns: { ...base.columns, q1: text, q2: text, q3: text },
};
