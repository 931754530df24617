import type { SourceDefinition } from '../../../index.ts';

/** What the sources about one car in one session have in common. */
export const car = {
  key: ['session_key', 'driver_number'],
  columns: { session_key: 'long', driver_number: 'int' },
  invalid: { 'driver number outside 1-99': 'driver_number NOT BETWEEN 1 AND 99' },
} as const satisfies Partial<SourceDefinition>;
