import type { TableDefinition } from '../../../index.ts';

/** Each classification, with the position that counts and the points that the rules of its year allow it. */
export const scoredResults: TableDefinition = {
  publish: false,
  sql: `
    WITH races AS (
      SELECT session_key, session_type, year, max(CASE WHEN claimed_position = 1 THEN points END) AS winner_points
      FROM classifications
      GROUP BY session_key, session_type, year
    ),

    -- Only the winner's points tell that a race was shortened, or counted double.
    race_scales AS (
      SELECT races.session_key,
        min_by(scales.scale, CASE scales.occasion WHEN 'usual' THEN 1 ELSE 0 END) AS scale
      FROM races
      JOIN points_scales AS scales
        ON scales.position = 1 AND scales.session_type = races.session_type
        AND races.year BETWEEN scales.first_year AND scales.last_year
        AND (scales.occasion = 'usual' OR races.winner_points IN (scales.points, scales.points + scales.fastest_lap))
      GROUP BY races.session_key
    ),

    allowed AS (
      SELECT results.*, race_scales.scale,
        coalesce(scales.points, 0) AS place_points,
        coalesce(scales.fastest_lap, 0) AS bonus,
        count(results.claimed_position) OVER (PARTITION BY results.session_key, results.claimed_position) > 1 AS is_contested,
        paid.position AS paid_position,
        row_number() OVER (
          PARTITION BY results.session_key
          -- A disqualified car loses its fastest lap too.
          ORDER BY CASE WHEN results.standardized_status = 'Disqualified' THEN 1 ELSE 0 END,
            best.lap_time_millis, best.is_fastest_lap DESC, best.lap_number, results.driver_number
        ) = 1 AND best.lap_time_millis IS NOT NULL AS set_fastest_lap
      FROM classifications AS results
      LEFT JOIN race_scales ON race_scales.session_key = results.session_key
      LEFT JOIN points_scales AS scales
        ON scales.scale = race_scales.scale AND scales.position = results.claimed_position
      LEFT JOIN points_scales AS paid ON paid.scale = race_scales.scale AND paid.points = results.points
      LEFT JOIN laps_silver AS best
        ON best.session_key = results.session_key AND best.driver_number = results.driver_number
        AND best.is_personal_best
    )

    SELECT *,
      -- Of two cars with one position, the points tell which has it, and where the other finished.
      CASE WHEN is_contested AND scale IS NOT NULL AND points NOT IN (place_points, place_points + bonus) THEN paid_position
        ELSE claimed_position END AS classified_position,
      CASE
        WHEN scale IS NULL OR points IN (place_points, place_points + bonus) OR is_contested AND points IS NOT NULL THEN points
        WHEN set_fastest_lap
          AND NOT coalesce(bool_or(bonus > 0 AND points = place_points + bonus) OVER (PARTITION BY session_key), false)
          THEN place_points + bonus
        ELSE place_points
      END AS validated_points
    FROM allowed`,
};
