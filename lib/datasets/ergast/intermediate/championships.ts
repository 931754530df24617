import type { TableDefinition } from '../../../index.ts';
import { countback } from '../../../index.ts';
import type { Championship } from '../rules/adjustments.ts';

/** The largest field, at Indianapolis. */
const PLACES = 33;

/** One row for each entrant in each season's championship, ranked as it officially was. */
const championship = (kind: Championship): TableDefinition => ({
  publish: false,
  sql: `
    WITH weekends AS (
      SELECT race_year, entrant_id, ref, round, sum(worth) AS worth,
        round > up_to_round AS second_half,
        CASE WHEN NOT drops_results THEN NULL WHEN round > up_to_round THEN best_after ELSE best_results END AS best
      FROM ${kind}_scores
      GROUP BY race_year, entrant_id, ref, race_id, round, up_to_round, drops_results, best_after, best_results
    ),

    adjusted AS (
      SELECT weekends.race_year, entrant_id, second_half, best, excluded, wins_tie, reason,
        coalesce(counts, worth) - coalesce(deducted, 0) AS worth
      FROM weekends
      LEFT JOIN adjustments
        ON championship = '${kind}' AND adjustments.race_year = weekends.race_year
          AND adjustments.ref = weekends.ref AND round BETWEEN first_round AND last_round
    ),

    totals AS (
      SELECT race_year, entrant_id,
        round(sum(CASE WHEN place > best THEN 0 ELSE worth END), 2) AS total_points,
        coalesce(bool_or(excluded), false) AS excluded, coalesce(bool_or(wins_tie), false) AS wins_tie,
        min(reason) AS adjustment
      FROM (
        SELECT *, row_number() OVER (PARTITION BY race_year, entrant_id, second_half ORDER BY worth DESC) AS place
        FROM adjusted
      ) AS ordered
      GROUP BY race_year, entrant_id
    ),

    finishes AS (
      SELECT totals.*, points, race_id,
        CASE WHEN eligible THEN position END AS position,
        CASE
          WHEN eligible AND (countback = 'all' OR total_points = 0) THEN position
          -- Six places paid then. A car that was paid for eighth, behind Formula 2 cars, counts as sixth.
          WHEN worth > 0 AND position IS NOT NULL THEN least(position, 6)
        END AS counted_back,
        CASE WHEN countback = 'earliest' AND worth > 0 THEN round END AS scoring_round
      FROM totals
      JOIN ${kind}_scores AS scored ON scored.race_year = totals.race_year AND scored.entrant_id = totals.entrant_id
    )

    SELECT race_year, entrant_id, total_points, adjustment,
      round(sum(points), 2) AS points_scored,
      count(DISTINCT CASE WHEN position = 1 THEN race_id END) AS wins,
      CASE WHEN NOT excluded THEN rank() OVER (
        PARTITION BY race_year, excluded
        ORDER BY total_points DESC, ${countback('counted_back', PLACES)}, min(scoring_round), wins_tie DESC
      ) END AS rank
    FROM finishes
    GROUP BY race_year, entrant_id, total_points, excluded, wins_tie, adjustment`,
});

export const driverChampionship = championship('driver');
export const constructorChampionship = championship('constructor');
