import { firstMatch, type SourceDefinition } from '../../../index.ts';
import { season, WEEKEND } from './weekend.ts';

const kindIn = (name: string): string =>
  firstMatch([
    ['Practice', `regexp_matches(${name}, '(?i)practice|test|^(fp|day) ?\\d')`],
    // In 2021 that was the name of the sprint itself.
    [
      'Sprint Qualifying',
      `regexp_matches(${name}, '(?i)sprint.*(quali|shootout)') AND ${season} IS DISTINCT FROM 2021`,
    ],
    ['Sprint', `${name} ILIKE '%sprint%'`],
    ['Qualifying', `${name} ILIKE '%quali%'`],
    ['Race', `regexp_matches(${name}, '(?i)\\b(race|grand prix)\\b')`],
  ]);

export const sessions: SourceDefinition = {
  verbatim: false,
  required: ['session_key'],
  requiredAny: ['session_name', 'session_type'],
  columns: {
    session_key: 'long',
    session_name: 'string',
    session_type: 'string',
    date_end: { type: 'timestamp', precision: 'milliseconds' },
    ...WEEKEND.columns,
  },
  derived: {
    // The name comes first: the API gives a sprint the type "Race".
    session_type: `coalesce(${kindIn('session_name')}, ${kindIn('session_type')}, 'Practice')`,
    ...WEEKEND.derived,
    is_filled: 'coalesce(session_name, session_type) IS NOT NULL',
  },
  key: ['session_key'],
  orderBy: ['is_filled'],
  invalid: {
    'session has neither a year nor a start': 'year IS NULL',
    'session ends before it starts': 'date_end < date_start',
  },
};
