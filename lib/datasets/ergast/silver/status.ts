import { type Model, string } from '../../../define/model.ts';
import { ORIGIN, processed, status_id } from '../databases.ts';

export const statusTable: Model = {
  database: processed,
  name: 'status',
  grain: 'One row for each way in which a race can end for a car.',
  key: ['status_id'],
  partitionBy: [],
  columns: { status_id, status: string('Such as Finished, +1 Lap or Gearbox.'), ...ORIGIN.columns },
  sql: `SELECT *, ${ORIGIN.sql} FROM staged_status`,
};
