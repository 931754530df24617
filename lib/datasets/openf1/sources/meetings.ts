import type { SourceDefinition } from '../../../index.ts';
import { WEEKEND } from './weekend.ts';

export const meetings: SourceDefinition = {
  verbatim: false,
  required: ['meeting_key'],
  requiredAny: ['meeting_name'],
  columns: WEEKEND.columns,
  derived: {
    ...WEEKEND.derived,
    is_round: `date_start IS NOT NULL AND NOT coalesce(is_cancelled, false)
      AND NOT regexp_matches(meeting_name, '(?i)\\btest')`,
    is_filled: 'meeting_name IS NOT NULL',
  },
  key: ['meeting_key'],
  orderBy: ['is_filled'],
  link: 'meeting_key',
};
