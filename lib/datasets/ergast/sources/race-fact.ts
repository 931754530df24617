import type { LookupDefinition, SourceDefinition } from '../../../index.ts';
import { derivedId, idIn, raceLikeness, toLookUp } from './identity.ts';

export const RACE_UNKNOWN = 'race not yet known';

const likeness = raceLikeness('race', 'this');

export const raceOfFact: LookupDefinition = {
  column: 'race_id',
  sql: `(
        SELECT arg_max(race.race_id, (${likeness}, -race.race_id)) FROM staged_races AS race
        WHERE race.race_year = this.race_year AND ${likeness} > 0)`,
  waiting: RACE_UNKNOWN,
};

/** What the sources about one driver in one race have in common. */
export const raceFact = {
  required: ['race_id', 'driver_id'],
  fields: ['year'],
  columns: {
    race_id: 'long',
    driver_id: 'long',
    race_year: { type: 'int', text: 'year' },
    round: 'int',
    race_name: 'string',
    circuit_ref: 'string',
    driver_ref: 'string',
  },
  derived: {
    ...toLookUp('race_id', 'driver_id'),
    // A row with a race's number is in that race's season, whatever else it says.
    race_year: `CASE WHEN ${toLookUp('race_id').race_id} IS NULL THEN race_year END`,
  },
  link: 'race_id',
  lookups: [raceOfFact, { ...idIn('drivers', 'driver_id', 'driver_ref'), waiting: 'driver_ref is missing' }],
} as const satisfies Partial<SourceDefinition>;

/** Numbers a Jolpica row as another file numbers that driver's entry. The car tells two entries apart. */
const entryId = (id: string): LookupDefinition => ({
  column: id,
  sql: `coalesce(
    (SELECT arg_max(${id}, (number IS NOT DISTINCT FROM this.number, _precedence, _row)) FROM peers
     WHERE race_id = this.race_id AND driver_id = this.driver_id),
    ${derivedId('this.race_id', 'this.driver_id', 'coalesce(this.number, -1)')})`,
});

/** A race fact that names the car too, and has an id of its own. */
export const entry = (id: string) =>
  ({
    required: [...raceFact.required, 'constructor_id'],
    fields: raceFact.fields,
    columns: {
      [id]: 'long',
      ...raceFact.columns,
      constructor_id: 'long',
      constructor_ref: 'string',
      number: 'int',
      position: 'int',
    },
    derived: { ...raceFact.derived, ...toLookUp('constructor_id') },
    key: [id],
    link: raceFact.link,
    invalid: { 'position below 1': 'position < 1' },
    lookups: [...raceFact.lookups, idIn('constructors', 'constructor_id', 'constructor_ref'), entryId(id)],
  }) as const satisfies Partial<SourceDefinition>;
