import type { SourceDefinition } from '../../../index.ts';
import { fromPeers, raceLikeness, toLookUp } from './identity.ts';

const circuit = `(
  SELECT arg_max(circuit_id, (circuit_ref = this.circuit_ref, -circuit_id)) FROM staged_circuits
  WHERE circuit_ref = this.circuit_ref OR name = this.circuit_name)`;

/** Each numbered race picks the round of Jolpica's that is most like it, so that no two rounds become one race. */
const numberedAlike = `(
  SELECT arg_max(race_id, (likeness, -race_id))
  FROM (
    SELECT numbered.race_id, reply.race_year, reply.round, ${raceLikeness('numbered', 'reply')} AS likeness
    FROM peers AS numbered JOIN peers AS reply USING (race_year)
    WHERE numbered.race_id IS NOT NULL AND reply.race_id IS NULL AND likeness > 0
    QUALIFY row_number() OVER (
      PARTITION BY numbered.race_id ORDER BY likeness DESC, reply._precedence DESC, reply.round
    ) = 1
  )
  WHERE race_year = this.race_year AND round = this.round)`;

export const races: SourceDefinition = {
  verbatim: false,
  required: ['race_id', 'round'],
  requiredAny: ['year', 'race_year'],
  fields: ['year', 'race_year', 'name', 'race_name', 'date', 'time'],
  columns: {
    race_id: 'long',
    race_year: { type: 'int', text: 'coalesce(year, race_year)' },
    round: 'int',
    race_name: { type: 'string', text: 'coalesce(name, race_name)' },
    race_date: { type: 'date', precision: 'milliseconds', text: 'date' },
    start_millis: { type: 'int', format: 'time_of_day', text: 'time' },
    circuit_id: 'long',
    circuit_ref: 'string',
    circuit_name: 'string',
    sprint_date: { type: 'date', precision: 'milliseconds' },
    // A reply of results describes its race too, but says nothing of the rest of the season.
    is_mention: 'boolean',
  },
  derived: {
    ...toLookUp('race_id'),
    race_timestamp: 'race_date + to_milliseconds(coalesce(start_millis, 0))',
    is_listed: 'CASE WHEN is_mention IS NOT true THEN true END',
    is_filled: 'race_name IS NOT NULL OR race_date IS NOT NULL',
  },
  key: ['race_id'],
  orderBy: ['is_filled'],
  invalid: { 'year is missing': 'race_year IS NULL', 'round outside 1-99': 'round NOT BETWEEN 1 AND 99' },
  lookups: [
    { column: 'circuit_id', sql: circuit },
    {
      column: 'circuit_ref',
      sql: '(SELECT min(circuit_ref) FROM staged_circuits WHERE circuit_id = this.circuit_id)',
    },
    {
      column: 'race_id',
      sql: `coalesce(${numberedAlike}, CAST(this.race_year AS BIGINT) * 100 + this.round)`,
    },
    { column: 'is_listed', sql: fromPeers('is_listed', 'race_id') },
    {
      column: 'sprint_date',
      sql: `CASE WHEN this.is_mention THEN ${fromPeers('sprint_date', 'race_id')} END`,
    },
  ],
};
