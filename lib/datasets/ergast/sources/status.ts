import { bigInteger, text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { ownId, toLookUp } from './identity.ts';

export const status: Source = {
  name: 'status',
  aliases: ['statuses'],
  required: ['status_id', 'status'],
  requiredAny: ['status'],
  fields: ['status_id', 'status'],
  columns: { status_id: bigInteger, status: text },
  derived: toLookUp('status_id'),
  key: ['status_id'],
  referencedBy: ['status_id', 'status'],
  lookups: [ownId('status_id', 'status')],
};
