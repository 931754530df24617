import type { SourceDefinition } from '../../../index.ts';
import { country, inCapitals } from '../vocabulary.ts';

export const airports: SourceDefinition = {
  aliases: ['airport'],
  verbatim: false,
  required: [],
  requiredAny: ['airport_code'],
  distinctive: ['iata', 'faa', 'airport', 'airport_name', 'city', 'latitude'],
  fields: ['country', 'faa'],
  columns: {
    airport_code: { type: 'string', from: ['airport_code', 'iata', 'iata_code', 'faa'] },
    name: { type: 'string', from: ['airport_name', 'airport', 'name'] },
    city: 'string',
    state: 'string',
    // The FAA lists no other country's airports.
    country: { type: 'string', text: "coalesce(country, CASE WHEN faa IS NOT NULL THEN 'US' END)" },
    latitude: { type: 'double', from: ['latitude', 'lat'] },
    longitude: { type: 'double', from: ['longitude', 'long', 'lon'] },
  },
  derived: {
    ...inCapitals('airport_code'),
    city: "nullif(city, 'NA')",
    state: "nullif(state, 'NA')",
    country: country('country'),
    is_filled: 'country IS NOT NULL',
  },
  key: ['airport_code'],
  orderBy: ['is_filled'],
  invalid: { 'airport code is missing': 'airport_code IS NULL' },
};
