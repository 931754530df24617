import { atMost } from '../storage/at-most.ts';

/** Node has one thread. Readers in one process take it in turn, so that DuckDB types one's rows while the next reads. */
export const inTurn = atMost(1);
