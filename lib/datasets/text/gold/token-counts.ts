import { long, type Model, string } from '../../../define/model.ts';

export const tokenCounts: Model = {
  database: { name: 'text_gold', layer: 'gold' },
  name: 'token_counts',
  grain: 'One row for each distinct word and each distinct letter, over all files.',
  key: ['kind', 'token'],
  partitionBy: [],
  mayShrink: true,
  columns: {
    kind: string('word or letter.'),
    token: string('In lower case and NFC. A word is a run of letters, marks and digits.'),
    count: long('How often it occurs.'),
  },
  sql: 'SELECT kind, token, sum("count") AS "count" FROM staged_tokens GROUP BY kind, token',
};
