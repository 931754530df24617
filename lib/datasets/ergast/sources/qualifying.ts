import type { SourceDefinition } from '../../../index.ts';
import { entry } from './race-fact.ts';

const base = entry('qualify_id');

export const qualifying: SourceDefinition = {
  ...base,
  verbatim: false,
  aliases: ['qualifying_results', 'qualifying_result'],
  requiredAny: ['qualify_id', 'q1'],
  columns: { ...base.columns, q1: 'string', q2: 'string', q3: 'string' },
  derived: { ...base.derived, is_filled: 'position IS NOT NULL OR q1 IS NOT NULL' },
  orderBy: ['is_filled'],
};
