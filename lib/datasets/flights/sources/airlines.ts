import type { SourceDefinition } from '../../../index.ts';
import { country } from '../vocabulary.ts';

export const airlines: SourceDefinition = {
  verbatim: false,
  aliases: ['airline', 'carriers'],
  required: [],
  requiredAny: ['name', 'description'],
  distinctive: ['carrier_code', 'code'],
  fields: ['carrier_code', 'code', 'name', 'description', 'country'],
  columns: {
    carrier_code: { type: 'string', text: 'upper(coalesce(carrier_code, code))' },
    name: { type: 'string', text: 'coalesce(name, description)' },
    country: { type: 'string', text: country('country') },
  },
  key: ['carrier_code'],
  invalid: { 'carrier code is missing': 'carrier_code IS NULL' },
};
