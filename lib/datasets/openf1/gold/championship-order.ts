import { countback } from '../../../index.ts';

/** More places than any grid has had since the points scales began. */
const PLACES = 26;

/** Orders groups of `finishes` as a championship does. */
export const CHAMPIONSHIP_ORDER: string = `coalesce(sum(points), 0) DESC, ${countback('race_position', PLACES)}`;
