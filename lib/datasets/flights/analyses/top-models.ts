import type { AnalysisDefinition } from '../../../index.ts';
import { madeBy } from '../vocabulary.ts';

export const topModels: AnalysisDefinition = {
  description: "A manufacturer's most flown models",
  parameters: {
    manufacturer: {
      type: 'text',
      description: 'the first words of its name (default: Cessna)',
      default: 'Cessna',
    },
    by: {
      type: 'text',
      description: 'rank by flights, or by aircraft registered (default: flights)',
      default: 'flights',
      choices: ['flights', 'aircraft'],
    },
    limit: { type: 'integer', description: 'how many models (default: 3)', default: 3 },
  },
  sql: `
    WITH models AS (
      SELECT model_name AS model, sum(flights) AS flights, sum(aircraft) AS aircraft,
        sum(CASE :by WHEN 'flights' THEN flights ELSE aircraft END) AS score
      FROM flights_gold.aircraft_models
      WHERE ${madeBy(':manufacturer')}
      GROUP BY model_name
    )
    SELECT model, flights, aircraft
    FROM models
    WHERE score > 0
    ORDER BY score DESC, model
    LIMIT :limit`,
};
