import type { TableDefinition } from '../../../index.ts';

const COLUMNS = 'race_year, race_id, result_id, driver_id, constructor_id, coalesce(points, 0) AS points';

/** One row for each result of a Grand Prix or a sprint, with its season's rules. A sprint has no position here. */
export const scores: TableDefinition = {
  publish: false,
  sql: `
    SELECT scored.*, races.round, races.name AS race_name, rules.*
    FROM (
      SELECT ${COLUMNS}, position FROM results
      UNION ALL
      SELECT ${COLUMNS}, NULL FROM sprint_results
    ) AS scored
    JOIN races ON races.race_id = scored.race_id
    JOIN season_rules AS rules ON scored.race_year BETWEEN rules.first_year AND rules.last_year`,
};

/** What each result is worth to its driver. */
export const driverScores: TableDefinition = {
  publish: false,
  sql: `
    SELECT scores.*, scores.driver_id AS entrant_id, drivers.driver_ref AS ref, scores.points AS worth,
      true AS eligible, true AS drops_results
    FROM scores
    LEFT JOIN drivers ON drivers.driver_id = scores.driver_id`,
};

/** What each result is worth to its constructor, in the seasons that had a championship for them. */
export const constructorScores: TableDefinition = {
  publish: false,
  sql: `
    WITH entrants AS (
      SELECT adjustments.race_year, included.constructor_id, entrant.constructor_id AS entrant_id
      FROM adjustments
      JOIN constructors AS entrant ON entrant.constructor_ref = adjustments.ref
      JOIN constructors AS included ON included.constructor_ref = adjustments.includes
      WHERE EXISTS (
        SELECT 1 FROM scores WHERE scores.race_year = adjustments.race_year AND scores.constructor_id = entrant.constructor_id
      )
    ),

    valued AS (
      SELECT scores.*, coalesce(entrants.entrant_id, scores.constructor_id) AS entrant_id,
        coalesce(scores.race_name, '') NOT LIKE 'Indianapolis%' AS eligible,
        -- A finish that paid its driver nothing (a shared drive, a Formula 2 car) paid the constructor nothing.
        CASE WHEN scores.own_scale THEN least(coalesce(scale.points, 0), scores.points) ELSE scores.points END AS paid
      FROM scores
      LEFT JOIN entrants ON entrants.race_year = scores.race_year AND entrants.constructor_id = scores.constructor_id
      LEFT JOIN constructors_scale AS scale
        ON scores.race_year BETWEEN scale.first_year AND scale.last_year AND scale.position = scores.position
      WHERE scores.cars_counted <> 'none'
    ),

    cars AS (
      SELECT *, row_number() OVER (PARTITION BY race_id, entrant_id ORDER BY paid DESC, result_id) AS car
      FROM valued
    )

    SELECT cars.*, constructors.constructor_ref AS ref,
      CASE WHEN eligible AND (cars_counted = 'all' OR car = 1) THEN paid ELSE 0 END AS worth,
      cars_counted = 'best' AS drops_results
    FROM cars
    LEFT JOIN constructors ON constructors.constructor_id = cars.entrant_id`,
};
