import { text } from '../../../bronze/values/parsers.ts';
import type { Source } from '../../../define/source.ts';
import { country } from '../vocabulary.ts';

export const airlines: Source = {
  name: 'airlines',
  aliases: ['airline', 'carriers'],
  required: [],
  requiredAny: ['name', 'description'],
  distinctive: ['carrier_code', 'code'],
  fields: ['carrier_code', 'code', 'name', 'description', 'country'],
  columns: {
    carrier_code: [text, 'upper(coalesce(carrier_code, code))'],
    name: [text, 'coalesce(name, description)'],
    country: [text, country('country')],
  },
  key: ['carrier_code'],
  invalid: { 'carrier code is missing': 'carrier_code IS NULL' },
};
