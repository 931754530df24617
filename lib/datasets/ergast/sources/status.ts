import type { SourceDefinition } from '../../../index.ts';
import { ownId, toLookUp } from './identity.ts';

export const status: SourceDefinition = {
  verbatim: false,
  aliases: ['statuses'],
  required: ['status_id', 'status'],
  requiredAny: ['status'],
  columns: { status_id: 'long', status: 'string' },
  derived: toLookUp('status_id'),
  key: ['status_id'],
  referencedBy: ['status_id', 'status'],
  lookups: [ownId('status_id', 'status')],
};
