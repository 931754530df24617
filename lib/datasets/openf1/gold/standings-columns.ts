import { boolean, double, int } from '../../../index.ts';
import { CHAMPIONSHIP_ORDER } from './championship-order.ts';

/** What both championships show, and how it is worked out from a group of `finishes`. */
export const STANDINGS = {
  columns: {
    total_points: double('Validated points from Grands Prix and sprints.'),
    wins: int('Grand Prix wins.'),
    podiums: int('Grand Prix finishes in the first three.'),
    rank: int('By points, then by countback of Grand Prix finishes. A complete tie shares a rank.'),
    is_provisional: boolean(
      'True until the lake has the results of all the races and sprints of the season.',
    ),
  },
  sql: `
    sum(points) AS total_points,
    count(CASE WHEN race_position = 1 THEN 1 END) AS wins,
    count(CASE WHEN race_position <= 3 THEN 1 END) AS podiums,
    rank() OVER (PARTITION BY year ORDER BY ${CHAMPIONSHIP_ORDER}) AS rank,
    bool_or(is_provisional) AS is_provisional`,
};
