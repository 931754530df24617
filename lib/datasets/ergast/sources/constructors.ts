import type { SourceDefinition } from '../../../index.ts';
import { ownId, toLookUp } from './identity.ts';

export const constructors: SourceDefinition = {
  verbatim: false,
  required: ['constructor_id'],
  requiredAny: ['constructor_ref'],
  columns: { constructor_id: 'long', constructor_ref: 'string', name: 'string', nationality: 'string' },
  derived: { ...toLookUp('constructor_id'), is_filled: 'name IS NOT NULL' },
  key: ['constructor_id'],
  orderBy: ['is_filled'],
  referencedBy: ['constructor_id', 'constructor_ref'],
  lookups: [ownId('constructor_id', 'constructor_ref')],
};
