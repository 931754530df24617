import type { SourceDefinition } from '../../../index.ts';
import { entry } from './race-fact.ts';

const base = entry('qualify_id');

export const qualifying: SourceDefinition = {
  ...base,
  verbatim: false,
  aliases: ['qualifying_results', 'qualifying_result'],
  requiredAny: ['qualify_id', 'q1'],
  fields: [...base.fields, 'q1', 'q2', 'q3'],
  columns: { ...base.columns, q1: 'string', q2: 'string', q3: 'string' },
};
