import { fieldsOf } from '../inputs/lineitem.ts';
import { SALE_COLUMNS, STORES } from '../inputs/small-models.ts';
import type { Readings } from './reading.ts';

export const stores: Readings = Object.fromEntries(
  STORES.map((store) => [
    store,
    {
      glob: `*/${store}.csv`,
      format: 'csv',
      fields: fieldsOf(SALE_COLUMNS),
      sql: 'SELECT * FROM raw QUALIFY row_number() OVER (PARTITION BY id ORDER BY version DESC) = 1',
    },
  ]),
);
