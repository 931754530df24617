import type { Question } from '../../index.ts';

export const panels: readonly Question[] = ['word', 'letter'].map((kind) => ({
  title: `Commonest ${kind}s`,
  note: 'Over all files, in lower case.',
  chart: { type: 'bar', x: kind, y: 'count', axis: 'Occurrences' },
  sql: `
    SELECT token AS ${kind}, "count" FROM text_gold.token_counts
    WHERE kind = '${kind}' ORDER BY "count" DESC, token LIMIT 20`,
}));
