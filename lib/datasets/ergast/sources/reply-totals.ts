import type { SourceDefinition } from '../../../index.ts';

/** How many rows a paged reply of Jolpica's says that there are, of a kind, in a season or a round. */
export const replyTotals: SourceDefinition = {
  verbatim: false,
  required: ['race_year', 'kind', 'total'],
  requiredAny: ['total'],
  columns: { race_year: 'int', round: 'int', kind: 'string', total: 'int' },
  key: ['race_year', 'round', 'kind'],
  // A season grows between downloads, and a request for one driver's rows has fewer.
  orderBy: ['total'],
};
