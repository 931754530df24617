import { long, string, type TableDefinition } from '../../../index.ts';

export const tokenCounts: TableDefinition = {
  layer: 'gold',
  description: 'One row for each distinct word and each distinct letter, over all files.',
  key: ['kind', 'token'],
  mayShrink: true,
  columns: {
    kind: string('word or letter.'),
    token: string('In lower case and NFC. A word is a run of letters, marks and digits.'),
    count: long('How often it occurs.'),
  },
  sql: 'SELECT kind, token, sum("count") AS "count" FROM staged_tokens GROUP BY kind, token',
};
