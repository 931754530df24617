import { number, text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { country } from '../vocabulary.ts';

export const airports: Source = {
  name: 'airports',
  aliases: ['airport'],
  required: [],
  requiredAny: ['iata', 'airport_code'],
  fields: [
    ...['iata', 'airport_code', 'airport', 'airport_name', 'name', 'city', 'state', 'country'],
    ...['lat', 'latitude', 'long', 'longitude'],
  ],
  columns: {
    airport_code: [text, 'upper(coalesce(airport_code, iata))'],
    name: [text, 'coalesce(airport_name, airport, name)'],
    city: [text, "nullif(city, 'NA')"],
    state: [text, "nullif(state, 'NA')"],
    country: [text, country('country')],
    latitude: [number, 'coalesce(latitude, lat)'],
    longitude: [number, 'coalesce(longitude, long)'],
  },
  key: ['airport_code'],
  invalid: { 'airport code is missing': 'airport_code IS NULL' },
};
