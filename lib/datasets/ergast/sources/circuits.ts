import type { SourceDefinition } from '../../../index.ts';
import { fromPeers, ownId, toLookUp } from './identity.ts';

export const circuits: SourceDefinition = {
  verbatim: false,
  required: ['circuit_id'],
  requiredAny: ['circuit_ref'],
  fields: ['lat', 'lng', 'alt'],
  columns: {
    circuit_id: 'long',
    circuit_ref: 'string',
    name: 'string',
    location: 'string',
    country: 'string',
    latitude: { type: 'double', text: 'lat' },
    longitude: { type: 'double', text: 'lng' },
    altitude: { type: 'int', text: 'alt' },
  },
  derived: { ...toLookUp('circuit_id'), is_filled: 'name IS NOT NULL' },
  key: ['circuit_id'],
  orderBy: ['is_filled'],
  referencedBy: ['circuit_id'],
  lookups: [
    // A circuit's reference can change: BAK became baku.
    ownId('circuit_id', 'circuit_ref', 'name'),
    { column: 'altitude', sql: fromPeers('altitude', 'circuit_id') },
  ],
};
