import { firstMatch, type SourceDefinition } from '../../../index.ts';

// Anchored, because stewards' notes quote these words, and "CHEQUERED FLAG" ends in "RED FLAG".
const says = (pattern: string): string => `regexp_matches(message, '(?i)^(${pattern})')`;

export const raceControl: SourceDefinition = {
  verbatim: false,
  required: ['session_key'],
  requiredAny: ['message'],
  fields: ['flag'],
  columns: {
    session_key: 'long',
    date: { type: 'timestamp', precision: 'milliseconds' },
    lap_number: 'int',
    flag: { type: 'string', text: 'upper(flag)' },
    sector: 'int',
    message: 'string',
  },
  derived: {
    sector: `coalesce(sector, CASE WHEN contains(upper(message), 'SECTOR')
      THEN TRY_CAST(regexp_extract(message, '(?i)IN TRACK SECTOR (\\d+)', 1) AS INTEGER) END)`,
    signal: firstMatch([
      ['VSC', says('(VIRTUAL SAFETY CAR|VSC) DEPLOYED')],
      ['VSC ENDING', says('(VIRTUAL SAFETY CAR|VSC) ENDING')],
      ['SC', says('SAFETY CAR DEPLOYED|RACE WILL START BEHIND THE SAFETY CAR')],
      ['SC ENDING', says('SAFETY CAR (IN THIS LAP|ENDING)')],
      ['RED', `flag = 'RED' OR ${says('RED FLAG($| -)')}`],
      ['YELLOW', `flag LIKE '%YELLOW' OR ${says('(DOUBLE )?YELLOW IN')}`],
      // No other message ends a start behind the safety car.
      ['CLEAR', `flag = 'CLEAR' OR ${says('TRACK CLEAR|CLEAR IN|(STANDING|ROLLING) START')}`],
      ['START', `flag = 'GREEN' OR ${says('GREEN LIGHT|SESSION (STARTED|RESUMED)')}`],
    ]),
  },
  key: ['session_key', 'date', 'lap_number', 'flag', 'message'],
  link: 'session_key',
};
