import type { AnalysisDefinition } from '../../../index.ts';

export const topTokens: AnalysisDefinition = {
  description: 'The commonest words or letters',
  parameters: {
    kind: {
      type: 'text',
      description: 'word or letter (default: word)',
      default: 'word',
      choices: ['word', 'letter'],
    },
    limit: { type: 'integer', description: 'how many (default: 20)', default: 20 },
  },
  sql: `
    SELECT token, "count"
    FROM text_gold.token_counts
    WHERE kind = :kind
    ORDER BY "count" DESC, token
    LIMIT :limit`,
};
