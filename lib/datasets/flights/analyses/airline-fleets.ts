import type { AnalysisDefinition } from '../../../index.ts';
import { country, madeBy } from '../vocabulary.ts';

export const fleetsByAirline: AnalysisDefinition = {
  description: 'The models that each airline flies most from a country',
  parameters: {
    country: { type: 'text', description: 'of the origin (default: US)', default: 'US' },
    manufacturer: { type: 'text', description: 'the first words of its name (default: any)', default: 'any' },
    limit: { type: 'integer', description: 'how many models for each airline (default: 5)', default: 5 },
  },
  sql: `
    WITH ranked AS (
      SELECT carrier_code, airline, manufacturer || ' ' || model AS name,
        row_number() OVER (PARTITION BY carrier_code ORDER BY sum(flights) DESC, manufacturer || ' ' || model) AS place
      FROM flights_gold.airline_fleets
      WHERE upper(country) = upper(${country(':country')})
        AND (lower(:manufacturer) = 'any' OR ${madeBy(':manufacturer')})
      GROUP BY carrier_code, airline, manufacturer, model
    )
    SELECT carrier_code, airline, '[' || array_join(array_agg(name ORDER BY place), ', ') || ']' AS models
    FROM ranked
    WHERE place <= :limit
    GROUP BY carrier_code, airline
    ORDER BY airline, carrier_code`,
};
