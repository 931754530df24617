import type { SourceDefinition } from '../../../index.ts';
import { slug } from '../vocabulary/names.ts';

export const season = 'coalesce(year, CAST(year(date_start) AS INTEGER))';

/** What both a meeting and a session say of their weekend. */
export const WEEKEND = {
  columns: {
    meeting_key: 'long',
    meeting_name: 'string',
    location: 'string',
    country_name: 'string',
    date_start: { type: 'timestamp', precision: 'milliseconds' },
    year: 'int',
    is_cancelled: 'boolean',
  },
  derived: {
    year: season,
    name_slug: slug('meeting_name'),
    place_slug: `coalesce(${slug('location')}, ${slug('country_name')})`,
  },
} satisfies Partial<SourceDefinition>;
