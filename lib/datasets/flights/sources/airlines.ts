import type { SourceDefinition } from '../../../index.ts';
import { country, inCapitals } from '../vocabulary.ts';

export const airlines: SourceDefinition = {
  aliases: ['airline', 'carriers'],
  verbatim: false,
  required: [],
  // Not `airline`, which some layouts of flights have too.
  requiredAny: ['name', 'description', 'iata_code'],
  distinctive: ['carrier_code'],
  fields: ['name', 'description', 'airline'],
  columns: {
    carrier_code: { type: 'string', from: ['carrier_code', 'code', 'carrier', 'iata_code'] },
    name: { type: 'string', text: 'coalesce(name, description, airline)' },
    country: 'string',
  },
  derived: { ...inCapitals('carrier_code'), country: country('country'), is_filled: 'name IS NOT NULL' },
  key: ['carrier_code'],
  orderBy: ['is_filled'],
  invalid: { 'carrier code is missing': 'carrier_code IS NULL' },
};
