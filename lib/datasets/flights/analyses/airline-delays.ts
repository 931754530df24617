import type { AnalysisDefinition } from '../../../index.ts';
import { country } from '../vocabulary.ts';

export const delaysByAirline: AnalysisDefinition = {
  description: "Each airline's late arrivals in a country",
  parameters: {
    country: { type: 'text', description: 'of the destination (default: US)', default: 'US' },
    year: { type: 'integer', description: 'of the flights (default: all)' },
  },
  sql: `
    SELECT carrier_code, airline, sum(delays) AS delays, sum(total_minutes) AS total_minutes,
      round(CAST(sum(total_minutes) AS DOUBLE) / sum(delays), 2) AS avg_minutes,
      min(min_minutes) AS min_minutes, max(max_minutes) AS max_minutes
    FROM flights_gold.airline_delays
    WHERE upper(country) = upper(${country(':country')}) AND year = coalesce(:year, year)
    GROUP BY carrier_code, airline
    ORDER BY delays DESC, airline, carrier_code`,
};
