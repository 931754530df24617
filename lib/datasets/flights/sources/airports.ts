import type { SourceDefinition } from '../../../index.ts';
import { country } from '../vocabulary.ts';

export const airports: SourceDefinition = {
  verbatim: false,
  aliases: ['airport'],
  required: [],
  requiredAny: ['iata', 'airport_code'],
  fields: [
    ...['iata', 'airport_code', 'airport', 'airport_name', 'name', 'city', 'state', 'country'],
    ...['lat', 'latitude', 'long', 'longitude'],
  ],
  columns: {
    airport_code: { type: 'string', text: 'upper(coalesce(airport_code, iata))' },
    name: { type: 'string', text: 'coalesce(airport_name, airport, name)' },
    city: { type: 'string', text: "nullif(city, 'NA')" },
    state: { type: 'string', text: "nullif(state, 'NA')" },
    country: { type: 'string', text: country('country') },
    latitude: { type: 'double', text: 'coalesce(latitude, lat)' },
    longitude: { type: 'double', text: 'coalesce(longitude, long)' },
  },
  key: ['airport_code'],
  invalid: { 'airport code is missing': 'airport_code IS NULL' },
};
