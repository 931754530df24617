import { boolean, int, long, string, type TableDefinition, timestamp, warning } from '../../../index.ts';
import { grand_prix_name, round_number, session_key, session_type, year } from '../columns.ts';

export const sessionsSilver: TableDefinition = {
  layer: 'silver',
  description: 'One row for each qualifying session, sprint and race.',
  key: ['session_key'],
  partitionBy: ['year', 'grand_prix_name'],
  columns: {
    year,
    grand_prix_name,
    session_key,
    session_name: string('As reported.'),
    session_type,
    meeting_key: long('The weekend.'),
    meeting_name: string('As reported.'),
    location: string('The town or circuit.'),
    country_name: string('The host country.'),
    date_start: timestamp('The scheduled start.'),
    date_end: timestamp('The scheduled end.'),
    round_number,
    session_duration_minutes: int('The scheduled length.'),
    is_sprint_weekend: boolean('Whether the weekend has a sprint session.'),
  },
  checks: [
    warning('a season has at most 150 sessions', 'count(*) OVER (PARTITION BY year) > 150'),
    warning('year is 2018-2035', 'year NOT BETWEEN 2018 AND 2035'),
    warning('session lasts 30-180 minutes', 'session_duration_minutes NOT BETWEEN 30 AND 180'),
    warning('grand_prix_name is a plain slug', "NOT regexp_like(grand_prix_name, '^[a-z0-9_]+$')"),
  ],
  sql: `
    WITH named AS (
      SELECT sessions.year, sessions.session_key, sessions.session_name, sessions.session_type,
        sessions.meeting_key, sessions.date_start, sessions.date_end,
        coalesce(meetings.meeting_name, sessions.meeting_name) AS meeting_name,
        coalesce(sessions.location, meetings.location) AS location,
        coalesce(sessions.country_name, meetings.country_name) AS country_name,
        coalesce(meetings.name_slug, sessions.name_slug) AS name_slug,
        coalesce(sessions.place_slug, meetings.place_slug) AS place_slug,
        coalesce(CAST(sessions.meeting_key AS VARCHAR), sessions.name_slug, sessions.place_slug, '') AS weekend
      FROM staged_sessions AS sessions
      LEFT JOIN staged_meetings AS meetings
        ON meetings.meeting_key = sessions.meeting_key AND meetings.year = sessions.year
    ),

    -- A meeting keeps its place in the season even if its sessions are not in the lake. Where
    -- sessions do not name their meeting, that cannot be told.
    calendar AS (
      SELECT year, weekend, meeting_key, date_start, name_slug, place_slug, session_type FROM named
      UNION ALL
      SELECT year, CAST(meeting_key AS VARCHAR), meeting_key, date_start, NULL, NULL, NULL
      FROM staged_meetings
      WHERE is_round AND year NOT IN (SELECT year FROM named WHERE meeting_key IS NULL)
    ),

    rounds AS (
      SELECT year, weekend,
        row_number() OVER (PARTITION BY year ORDER BY min(date_start), min(meeting_key), weekend) AS round_number,
        coalesce(min(name_slug), min(place_slug), 'meeting_' || weekend) AS grand_prix_name,
        bool_or(session_type LIKE 'Sprint%') AS is_sprint_weekend
      FROM calendar
      GROUP BY year, weekend
    )

    SELECT named.*, rounds.grand_prix_name, rounds.round_number, rounds.is_sprint_weekend,
      round(CAST(date_diff('second', named.date_start, named.date_end) AS DOUBLE) / 60) AS session_duration_minutes
    FROM named
    JOIN rounds ON rounds.year = named.year AND rounds.weekend = named.weekend`,
};
