import { fieldsOf, LINEITEM_COLUMNS } from '../inputs/lineitem.ts';
import type { Readings } from './reading.ts';

/** Never timed: it gives the rows to expect once some have been added or changed. */
export const tpch: Readings = {
  lineitem: {
    glob: '*/*.csv',
    format: 'csv',
    fields: fieldsOf(LINEITEM_COLUMNS),
    sql: `
      SELECT * REPLACE (trim(l_comment) AS l_comment), year(l_shipdate) AS year FROM raw
      QUALIFY row_number() OVER (PARTITION BY l_orderkey, l_linenumber ORDER BY filename LIKE '%/lineitem.csv' DESC) = 1`,
  },
};
