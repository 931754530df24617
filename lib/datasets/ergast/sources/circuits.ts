import { bigInteger, integer, number, text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { fromPeers, ownId, toLookUp } from './identity.ts';

export const circuits: Source = {
  name: 'circuits',
  required: ['circuit_id'],
  requiredAny: ['circuit_ref'],
  fields: ['circuit_id', 'circuit_ref', 'name', 'location', 'country', 'lat', 'lng', 'alt'],
  columns: {
    circuit_id: bigInteger,
    circuit_ref: text,
    name: text,
    location: text,
    country: text,
    latitude: [number, 'lat'],
    longitude: [number, 'lng'],
    altitude: [integer, 'alt'],
  },
  derived: toLookUp('circuit_id'),
  key: ['circuit_id'],
  referencedBy: ['circuit_id'],
  lookups: [
    // A circuit's reference can change: BAK became baku.
    ownId('circuit_id', 'circuit_ref', 'name'),
    { column: 'altitude', sql: fromPeers('altitude', 'circuit_id') },
  ],
};
