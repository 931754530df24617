import { bindParameters } from '../../define/analysis.ts';
import type { Question } from '../../define/panel.ts';
import { topTokens } from './analyses/top-tokens.ts';

export const panels: readonly Question[] = ['word', 'letter'].map((kind) => ({
  title: `Commonest ${kind}s`,
  note: 'Over all files, in lower case.',
  chart: { label: kind, value: 'count', axis: 'Occurrences' },
  sql: `SELECT token AS ${kind}, "count" FROM (${bindParameters(topTokens, new Map([['kind', kind]]))})`,
}));
