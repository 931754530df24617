import { bigInteger, boolean, integer, text, timestamp } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { slug } from '../vocabulary/names.ts';

export const season = 'coalesce(year, CAST(year(date_start) AS INTEGER))';

/** What both a meeting and a session say of their weekend. */
export const WEEKEND = {
  columns: {
    meeting_key: bigInteger,
    meeting_name: text,
    location: text,
    country_name: text,
    date_start: timestamp,
    year: integer,
    is_cancelled: boolean,
  },
  derived: {
    year: season,
    name_slug: slug('meeting_name'),
    place_slug: `coalesce(${slug('location')}, ${slug('country_name')})`,
  },
} satisfies Partial<Source>;
