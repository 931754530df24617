import type { SourceDefinition } from '../../../index.ts';
import { idIn } from './identity.ts';
import { raceFact, raceOfFact } from './race-fact.ts';

/** A driver's or a constructor's points after a race. They are only compared with those that Pitwall works out. */
export const standings: SourceDefinition = {
  verbatim: false,
  aliases: ['driver_standings', 'constructor_standings'],
  required: ['race_id'],
  requiredAny: ['points'],
  distinctive: ['wins'],
  fields: raceFact.fields,
  columns: {
    ...raceFact.columns,
    constructor_id: 'long',
    constructor_ref: 'string',
    points: 'double',
    wins: 'int',
  },
  derived: raceFact.derived,
  key: ['race_id', 'driver_id', 'constructor_id'],
  link: raceFact.link,
  lookups: [
    raceOfFact,
    idIn('drivers', 'driver_id', 'driver_ref'),
    idIn('constructors', 'constructor_id', 'constructor_ref'),
  ],
};
