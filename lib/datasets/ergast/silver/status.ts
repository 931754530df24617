import { string, type TableDefinition } from '../../../index.ts';
import { ORIGIN, status_id } from '../columns.ts';

export const statusTable: TableDefinition = {
  layer: 'silver',
  description: 'One row for each way in which a race can end for a car.',
  key: ['status_id'],
  columns: { status_id, status: string('Such as Finished, +1 Lap or Gearbox.'), ...ORIGIN.columns },
  sql: `SELECT *, ${ORIGIN.sql} FROM staged_status`,
};
