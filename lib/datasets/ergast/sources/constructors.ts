import { bigInteger, text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { ownId, toLookUp } from './identity.ts';

export const constructors: Source = {
  name: 'constructors',
  required: ['constructor_id'],
  requiredAny: ['constructor_ref'],
  fields: ['constructor_id', 'constructor_ref', 'name', 'nationality'],
  columns: { constructor_id: bigInteger, constructor_ref: text, name: text, nationality: text },
  derived: toLookUp('constructor_id'),
  key: ['constructor_id'],
  referencedBy: ['constructor_id', 'constructor_ref'],
  lookups: [ownId('constructor_id', 'constructor_ref')],
};
